import { describeValue, InputError } from '../../errors.js';

/** A topic's or namespace's full name, without a final slash. The bridge would ignore a bad one in silence. */
export function rosName(text: string, flag: string): string {
  const name = `/${text.trim().replace(/^\/|\/$/g, '')}`;
  if (name.length <= 200 && /^\/[A-Za-z_]\w*(\/\w+)*$/.test(name)) return name;
  throw new InputError(
    `${flag} is ${describeValue(text)}. Give a ROS name of ASCII letters, digits, "_" and "/", as in /robot/sound.`,
  );
}
