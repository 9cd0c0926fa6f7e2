// Gives a component its model or recipe, with the methods that teach it and keep it up to date.
import type { OptionValues } from '../../component/options.js';
import type { ComponentContext } from '../../component/types.js';
import { SoundChunk } from '../../payload/generated/messages.js';
import { heldTo } from '../../sound/decide/decider.js';
import { Sensitivity } from '../../sound/decide/sensitivity.js';
import type { Model } from '../../sound/model/model.js';
import type { ModelInUse, RecipeInUse } from './in-use.js';
import type { LiveModel } from './live-model.js';
import type { modelOptions, recipeOptions } from './options.js';
import { openSensitivity } from './sensitivity.js';
import { modelFrom, namesModel, openNamed, recipeFrom } from './source.js';
import type { TeachingMethods } from './teaching.js';

const HISTORY = '/history/control/';
const HISTORY_MS = 1000;

/** What every stage does with a model file. */
function inUse(
  live: LiveModel,
  { signal, details }: ComponentContext,
  { reload }: TeachingMethods,
): RecipeInUse & { current: Model } {
  live.watch(signal);
  details.set('model', () => live.model.digest);
  return {
    get current() {
      return live.model;
    },
    get recipe() {
      return live.model.recipe;
    },
    methods: { reload, drain: () => live.follow() },
    onChange: (listener) =>
      void live.listeners.push((model, previous) => listener(model.recipe, previous.recipe)),
  };
}

/** Opens the model that `modelOptions` name. In a `--group`, it refuses to be taught. */
export async function openModel(
  component: ComponentContext<OptionValues<typeof modelOptions>>,
): Promise<ModelInUse> {
  const { options, log, signal, hasNamesake } = component;
  const live = await modelFrom(options, log);
  const [{ teachingMethods }, { RecentSounds }] = await Promise.all([
    import('./teaching.js'),
    import('./recent-sounds.js'),
  ]);
  const inGroup = (options as { group?: string }).group !== undefined;
  if (!inGroup) (await import('./retraining.js')).keepRetrained(live, log, signal);
  const recent = new RecentSounds(options.recent);
  const { sensitivity, methods } = openSensitivity(component, live);
  async function storedClip(eventId: string): Promise<SoundChunk> {
    const history = await (await component.bus()).remote(HISTORY);
    const asked = history.call('clip', eventId, { resultType: SoundChunk, timeout: HISTORY_MS });
    return (await asked.finally(() => history.close())) as SoundChunk;
  }
  const teaching = teachingMethods(live, {
    log,
    signal,
    recent,
    sensitivity,
    storedClip,
    hasNamesake,
    inGroup,
  });
  const file = inUse(live, component, teaching);
  return Object.assign(file, {
    sensitivity,
    methods: { ...file.methods, ...teaching, ...methods },
    classify: (example) =>
      heldTo(live.model.classify(example), (label) => sensitivity.leastConfidence(label, 1)),
    remember(example, source, events, classification) {
      if (!inGroup) recent.add({ example, source, events }, classification);
    },
  } satisfies Partial<ModelInUse>);
}

/** Gives the recipe that `recipeOptions` name, which is the default preset if none is given. */
export async function openRecipe(
  component: ComponentContext<OptionValues<typeof recipeOptions>>,
): Promise<RecipeInUse> {
  const { options, log, signal } = component;
  if (!namesModel(options)) {
    return { recipe: await recipeFrom(options), methods: {}, onChange: () => {} };
  }
  const live = await openNamed(options, log);
  const { teachingMethods } = await import('./teaching.js');
  const teaching = teachingMethods(live, { log, signal });
  const { install, restore, lessons } = teaching;
  const file = inUse(live, component, teaching);
  return Object.assign(file, {
    sensitivity: new Sensitivity(),
    methods: { ...file.methods, install, restore, lessons },
  });
}
