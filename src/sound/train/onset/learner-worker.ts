import { serveJobs } from '../../threads.js';
import { learner } from './learner.js';

serveJobs(learner);
