import type { Overview } from '../../protocol.js';
import type { Link } from '../link.js';

/** What every view is given. */
export interface ViewProps {
  link: Link;
  overview: Overview;
  /** Whether the page reaches the bus. */
  online: boolean;
}
