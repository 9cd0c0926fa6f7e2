import { serveJobs } from '../threads.js';
import { clipDescriber } from './describe-clip.js';

serveJobs(clipDescriber);
