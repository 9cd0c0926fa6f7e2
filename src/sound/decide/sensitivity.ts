import { InputError } from '../../errors.js';
import { knownLabel, spelling } from '../labels.js';
import { isRecord, shown } from '../parts/options.js';

/** From 0 to 1, for all classes or by class. The key `*` stands for the classes that are not named. */
export type SensitivityInput = number | Readonly<Record<string, number>>;

export const ALL_CLASSES = '*';

/** Reads settings such as `0.6` and `doorbell=0.8`. */
export function parseSensitivity(settings: readonly string[]): SensitivityInput {
  return Object.fromEntries(
    settings.map((setting) => {
      const split = setting.lastIndexOf('=');
      const text = setting.slice(split + 1).trim();
      if (!/^(\d+[.,]?\d*|[.,]\d+)$/.test(text)) throw badValue(setting);
      return [split < 0 ? ALL_CLASSES : setting.slice(0, split).trim(), Number(text.replace(',', '.'))];
    }),
  );
}

const badValue = (given: unknown): InputError =>
  new InputError(`A sensitivity is a number from 0 to 1, as in 0.6 or "doorbell=0.8", not ${shown(given)}.`);

/** Without the classes that a model lacks. */
export function settingsFor<Given extends SensitivityInput | undefined>(
  given: Given,
  labels: readonly string[],
): Given {
  const isKnown = ([name]: [string, number]): boolean =>
    name === ALL_CLASSES || labels.includes(spelling(name, labels));
  return typeof given === 'object'
    ? (Object.fromEntries(Object.entries(given).filter(isKnown)) as Given)
    : given;
}

/** How readily sounds are named: one is if its confidence is at least 1 minus the sensitivity for its class. */
export class Sensitivity {
  #byClass = new Map<string, number>();

  /** Replaces all settings. Refused ones change nothing. */
  set(given: SensitivityInput = {}, labels: readonly string[]): this {
    const entries = Object.entries(isRecord(given) ? given : { [ALL_CLASSES]: given });
    this.#byClass = new Map(
      entries.map(([name, value]) => {
        if (typeof value !== 'number' || !(value >= 0 && value <= 1)) throw badValue(value);
        return [name === ALL_CLASSES ? name : knownLabel(name, labels), value];
      }),
    );
    return this;
  }

  /** `usual` is the model's own sensitivity, which counts until another is set. */
  valueFor(label: string, usual: number): number {
    return this.#byClass.get(label) ?? this.#byClass.get(ALL_CLASSES) ?? usual;
  }

  leastConfidence(label: string, usual: number): number {
    return 1 - this.valueFor(label, usual);
  }

  get settings(): Record<string, number> {
    return Object.fromEntries(this.#byClass);
  }
}
