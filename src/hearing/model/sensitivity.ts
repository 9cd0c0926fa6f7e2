// The sensitivity of a running component. It is a parameter, and is not saved.
import type { Methods } from '../../bus/rpc/local-server.js';
import type { ComponentContext } from '../../component/types.js';
import { RESERVED_SCOPE } from '../../event/scope.js';
import {
  ALL_CLASSES,
  parseSensitivity,
  Sensitivity,
  type SensitivityInput,
  settingsFor,
} from '../../sound/decide/sensitivity.js';
import type { RecipeInUse } from './in-use.js';
import type { LiveModel } from './live-model.js';

/** A classifier keeps its settings here for the detector, whose finder needs them to tell when a name is due. */
const SHARED = `${RESERVED_SCOPE}sensitivity/`;

const flagsOf = (settings: Record<string, number>): string[] =>
  Object.entries(settings).map(([label, value]) =>
    label === ALL_CLASSES ? `${value}` : `${label}=${value}`,
  );

export function openSensitivity(
  { options, adjust, onAdjust }: ComponentContext<{ sensitivity: string[] }>,
  live: LiveModel,
): { sensitivity: Sensitivity; methods: Methods } {
  const sensitivity = new Sensitivity();
  const apply = (): unknown => sensitivity.set(parseSensitivity(options.sensitivity), live.model.labels);
  apply();
  onAdjust((key) => key === 'sensitivity' && apply());
  return {
    sensitivity,
    methods: {
      /** Takes a number, or text such as "doorbell=0.8", and answers with all that is set. */
      async sensitivity(argument) {
        const { labels, parts } = live.model;
        if (argument !== undefined) {
          const given = new Sensitivity().set(parseSensitivity([String(argument)]), labels).settings;
          // A value for all classes replaces those set earlier for single ones.
          const wanted =
            ALL_CLASSES in given ? given : { ...settingsFor(sensitivity.settings, labels), ...given };
          await adjust('sensitivity', flagsOf(wanted));
        }
        const { [ALL_CLASSES]: general = parts.sensitivity, ...own } = sensitivity.settings;
        return [general, ...flagsOf(own)].join(' ');
      },
    },
  };
}

export function shareSensitivity(
  { addOutput, onAdjust }: ComponentContext,
  model: RecipeInUse,
): Promise<unknown> {
  const output = addOutput({ scope: SHARED, retain: true, live: true });
  const share = (): Promise<unknown> =>
    output.publish(JSON.stringify([model.current?.record.origin, model.sensitivity?.settings]));
  onAdjust((key) => key === 'sensitivity' && share());
  model.onChange(() => void share().catch(() => {}));
  return share();
}

/** Takes the settings of a classifier that has the same trained model. */
export async function followSensitivity(component: ComponentContext, model: RecipeInUse): Promise<void> {
  const shared = new Map<string | undefined, SensitivityInput>();
  const apply = (): void => {
    const { record, labels = [] } = model.current ?? {};
    model.sensitivity?.set(settingsFor(shared.get(record?.origin), labels), labels);
  };
  model.onChange(apply);
  const take = ({ data }: { data: unknown }): void => {
    shared.set(...(JSON.parse(String(data)) as [string, SensitivityInput]));
    apply();
  };
  await (await component.bus()).listen(SHARED, take, { retained: true });
}
