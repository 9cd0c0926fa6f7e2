import { serveJobs } from '../threads.js';
import type { ModelData } from './data.js';
import { type Lesson, teach } from './teach.js';

serveJobs((data: ModelData) => (lesson: Lesson) => teach(data, lesson));
