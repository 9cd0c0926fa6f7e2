const SECRET_NAME = '(?:password|passwd|pwd|loginpas|pass|token|secret|seed|jwt)';
const SECRET_OPTION = new RegExp(`(?:^|[.-])${SECRET_NAME}$`, 'i');
const SECRET_ASSIGNMENT = new RegExp(`(${SECRET_NAME}=)[^&\\s]*`, 'gi');
const CREDENTIALS = /(:\/\/)[^\s]*@/g;

export const HIDDEN = '***';

/** Whether an option such as `transport.nats.token` or `--token` holds a secret. */
export const isSecretOption = (name: string): boolean => SECRET_OPTION.test(name);

/** The text with the credentials of any URI in it masked. */
export function hideSecrets(text: string): string {
  return text.replace(CREDENTIALS, `$1${HIDDEN}@`).replace(SECRET_ASSIGNMENT, `$1${HIDDEN}`);
}

export function hideSecretArguments(args: readonly string[]): string[] {
  const followsSecretFlag = (index: number): boolean =>
    index > 0 && args[index - 1].startsWith('-') && isSecretOption(args[index - 1]);
  // Within one argument, a space does not end a password.
  const hide = (argument: string): string => hideSecrets(argument.replace(/(:\/\/).*@/s, `$1${HIDDEN}@`));
  return args.map((argument, index) => (followsSecretFlag(index) ? HIDDEN : hide(argument)));
}
