// What the `rules` component is made of.

import type { Methods } from '../bus/rpc/local-server.js';
import type { ComponentContext, Input, Output, Work } from '../component/types.js';
import { describeValue, InputError, messageOf } from '../errors.js';
import { versionOf } from '../files/atomic.js';
import { followSenses, type Senses } from '../hearing/senses.js';
import { onSoundReport } from '../hearing/sound-reports.js';
import { type AlertFields, RuleList, type SoundEvent } from '../payload/generated/messages.js';
import { escapeControls } from '../printable.js';
import { delay, JobQueue } from '../schedule.js';
import { cooledAt, type Firing, Judge } from './judge.js';
import { ANY, describe, type Rule, sameName } from './rule.js';
import { loadRules, type RulesFile } from './rules-file.js';
import { Runner } from './runner.js';
import { unknownSounds } from './triggers.js';

export { Alert } from '../payload/generated/messages.js';

type Component = ComponentContext<{ file: string }, Input<SoundEvent>, Output<AlertFields>>;

const KEPT_ALERTS = 100;
const WATCH_MS = 500;
/** A recognizer, and each component that a rule names, has this long to appear, before it counts as unwell. */
const START_MS = 60_000;

/** The rules of a file, at work on a bus. */
export class LiveRules {
  readonly #component: Component;
  readonly #judge = new Judge((firing) => void this.#fire(firing), Date.now);
  readonly #runner: Runner;
  readonly #began = performance.now();
  #file!: RulesFile;
  #version = '';
  readonly #reloads = new JobQueue();
  /** Why the file as it stands is not in use. */
  #fileProblem: string | undefined;
  #alerts: AlertFields[] = [];
  #warned: string[] = [];
  #timer: NodeJS.Timeout | undefined;

  private constructor(component: Component) {
    this.#component = component;
    this.#runner = new Runner(component);
    const { health, name } = component;
    onSoundReport(component, (sound) => this.#tell((now) => this.#judge.hear(sound, now)));
    health.check('file', () => this.#fileProblem);
    health.check('actions', () => {
      const problems = this.#runner.problemsOf(this.#file.rules.flatMap(({ actions }) => actions));
      return (
        problems.length > 0 && `${problems.join(' ')} Mend that, and call /${name}/control/test("RULE").`
      );
    });
    health.measure('alerts_total', () => this.#judge.states.reduce((sum, { fired }) => sum + fired, 0));
    health.measure('actions_failed_total', () => this.#runner.failed);
  }

  /** Throws if the file is not usable. */
  static async start(component: Component): Promise<Work> {
    const rules = new LiveRules(component);
    await rules.#load();
    return {
      methods: rules.#methods,
      describe: (route) => `${route}, with ${rules.#file.rules.length} rule(s)`,
      run: () => rules.#run(),
      stop() {
        clearTimeout(rules.#timer);
        return rules.#runner.stop();
      },
    };
  }

  readonly #methods: Methods = {
    rules: () => this.#list(),
    reload: () => this.#reload().then(() => this.#list()),
    test: async (name, { progress }) => {
      const rule = this.#ruleNamed(name);
      const patience = setInterval(() => progress({ message: 'waiting for the actions' }), 1000);
      await this.#fire(this.#judge.firingOf(rule, { reason: 'a test' }, performance.now()));
      clearInterval(patience);
      const problems = this.#runner.problemsOf(rule.actions);
      if (problems.length > 0) throw new InputError(problems.join(' '));
    },
  };

  /** Follows the file and the other components until the component stops. */
  async #run(): Promise<void> {
    const { signal, bus, input } = this.#component;
    const sensing = followSenses(await bus(), input.scope, signal, (senses) => this.#sense(senses));
    await Promise.all([this.#watch(), sensing]);
  }

  /** Polling also follows a file that is renamed into place, and a link that is changed. */
  async #watch(): Promise<void> {
    const { signal, options } = this.#component;
    for (; !signal.aborted; await delay(WATCH_MS, signal))
      if (versionOf(options.file) !== this.#version) await this.#reload().catch(() => {});
  }

  async #load(): Promise<void> {
    this.#version = versionOf(this.#component.options.file);
    this.#file = await loadRules(this.#component.options.file);
    this.#judge.use(this.#file.rules, performance.now());
  }

  async #reload(): Promise<void> {
    const { log, options } = this.#component;
    try {
      await this.#reloads.run(() => this.#load());
      this.#fileProblem = undefined;
      log.info(`reloaded ${options.file}: ${this.#file.rules.length} rule(s)`);
    } catch (error) {
      this.#fileProblem = `${messageOf(error)} The earlier rules are still in use.`;
      log.warn({ code: 'RULES_REFUSED' }, this.#fileProblem);
      throw error;
    }
  }

  #tell(news: (now: number) => void): void {
    news(performance.now());
    clearTimeout(this.#timer);
    // Anything later is planned with the senses, which come every second.
    const wait = this.#judge.due - performance.now();
    if (wait < 2000 && !this.#component.signal.aborted)
      this.#timer = setTimeout(() => this.#tell((now) => this.#judge.advance(now)), Math.max(1, wait));
  }

  #sense(senses: Senses): void {
    const components = [...senses.components, ...this.#missing(senses)];
    this.#tell((now) => this.#judge.sense({ ...senses, components }, now));
    const warnings = this.#file.rules.flatMap((rule) => this.#unknownSounds(rule));
    for (const warning of warnings.filter((text) => !this.#warned.includes(text)))
      this.#component.log.warn({ code: 'UNKNOWN_SOUND' }, warning);
    this.#warned = warnings;
  }

  /** Health knows only of components that have been seen, so one that never came up would pass for well. */
  #missing({ components }: Senses): Senses['components'] {
    if (performance.now() - this.#began < START_MS) return [];
    const named = this.#file.rules.flatMap(({ when }) => (when.kind === 'unwell' ? when.names : []));
    const needed = components.some(({ hearing }) => hearing === 'names') ? named : [...named, 'recognizer'];
    return needed
      .filter((wanted) => wanted !== ANY && !components.some(({ name }) => sameName(name, wanted)))
      .map((name) => ({ name, ok: false, problem: 'It does not run. Start it, or check the name.' }));
  }

  #unknownSounds({ name, when }: Rule): string[] {
    return unknownSounds(when, this.#judge.senses).map(
      (sound) =>
        `The rule "${name}" is about "${sound}", which no running model knows. Check the spelling, teach it, or add it to --sounds.`,
    );
  }

  /** The actions begin first, and do not wait for a listener that holds the alert up. */
  #fire(firing: Firing): Promise<void> {
    const { alert, causes } = firing;
    const { output, print, warn } = this.#component;
    const acting = this.#runner.act(firing, this.#file.hide);
    output
      .publish(alert, { causes })
      .catch((error: unknown) => warn('alert', `An alert was lost: ${messageOf(error)}`));
    this.#alerts = [alert, ...this.#alerts].slice(0, KEPT_ALERTS);
    print([alert.time, alert.rule, alert.reason].map(escapeControls).join('\t'));
    return acting;
  }

  #ruleNamed(name: unknown): Rule {
    const { rules } = this.#file;
    const rule = rules.find((each) => typeof name === 'string' && each.name === name.normalize());
    if (rule) return rule;
    throw new InputError(
      `No rule is named ${describeValue(name)}. There are: ${rules.map((each) => each.name).join(', ')}.`,
    );
  }

  #list(): RuleList {
    const rules = this.#judge.states.map((state) => {
      const { rule, fired, last } = state;
      return {
        name: rule.name,
        when: describe(rule),
        actions: rule.actions.map(({ name }) => name),
        fired,
        last: last?.time,
        cooldown: Math.max(0, cooledAt(state) - performance.now()) / 1000,
        problems: [...this.#unknownSounds(rule), ...this.#runner.problemsOf(rule.actions)],
      };
    });
    return RuleList.create({
      file: this.#component.options.file,
      problem: this.#fileProblem,
      rules,
      alerts: this.#alerts,
    });
  }
}
