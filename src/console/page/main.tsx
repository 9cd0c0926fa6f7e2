import { render } from 'preact';
import { App } from './app.js';
import { Link, takeToken } from './link.js';

const link = new Link();
void link.open(takeToken());
// A link with a token, opened in a tab that shows the console already, does not load the page anew.
addEventListener('hashchange', () => {
  if (location.hash.includes('token=')) link.useToken(takeToken());
});
render(<App link={link} />, document.getElementById('app') as HTMLElement);
