import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Form } from './controls.js';
import type { Link } from './link.js';
import { Empty, Problem } from './panels.js';

export function SignIn({ link }: { link: Link }): JSX.Element {
  const [token, setToken] = useState('');
  if (!/^The (server needs a token|token is wrong)/.test(link.refusal)) {
    return (
      <Empty icon="lock" title="The server refused this page">
        <p>{link.refusal}</p>
      </Empty>
    );
  }
  return (
    <Empty icon="lock" title="This console needs a token">
      <p>
        Enter the one that <code>rsb web</code> was started with. Only this tab keeps it.
      </p>
      <Form onSubmit={() => link.useToken(token.trim())}>
        <input
          type="password"
          aria-label="Token"
          placeholder="Token"
          required
          value={token}
          onInput={(event) => setToken(event.currentTarget.value)}
        />
        <button type="submit" class="primary">
          Connect
        </button>
      </Form>
      <Problem text={link.refusal.includes('wrong') ? link.refusal : ''} />
    </Empty>
  );
}
