import type { Recipe } from '../recipe/types.js';
import { serveJobs } from '../threads.js';
import { fitModel, type LabelledFeatures } from './fit.js';

serveJobs((recipe: Recipe) => (clips: LabelledFeatures[]) => fitModel(recipe, clips));
