import { serveJobs } from '../threads.js';
import type { ModelData } from './data.js';
import { type Change, teach } from './teach.js';

serveJobs((data: ModelData) => (change: Change) => teach(data, change));
