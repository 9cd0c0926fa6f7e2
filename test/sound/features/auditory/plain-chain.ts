// The stages after the filterbank, a sample and a strobe at a time, as an oracle for the kernels.

function neuralActivity(motion, p, rate) {
  const compress = (x) => (p['nap.do_log_compression'] ? 20 * Math.log10(Math.max(1, 32768 * x)) : x);
  const activity = Float64Array.from(motion, (x) => Math.max(0, compress(x)));
  const pole = Math.exp((-2 * Math.PI * p['nap.lowpass_cutoff']) / rate);
  for (let pass = 0; p['nap.do_lowpass'] && pass < p['nap.lowpass_order']; pass++) {
    for (let t = 0; t < activity.length; t++)
      activity[t] = (1 - pole) * activity[t] + pole * (activity[t - 1] ?? 0);
  }
  return activity;
}

function strobeTimes(activity, decay, timeout) {
  const times = [];
  let [threshold, slope] = [0, 0];
  activity.forEach((value, t) => {
    if (value >= threshold) {
      [threshold, slope] = [value, value / decay];
      const isPeak = value > (activity[t - 1] ?? 0) && value > activity[t + 1];
      if (isPeak && t - (times.at(-1) ?? -Infinity) > timeout) times.push(t);
    }
    threshold = Math.max(0, threshold - slope);
  });
  return new Set(times);
}

/** One row of the image once all but the last sample of a channel's `motion` are in it. */
export function plainRow(motion, centre, p, rate) {
  const samples = (name) => Math.floor((p[name] * rate) / 1000);
  const activity = neuralActivity(motion, p, rate);
  const strobes = strobeTimes(activity, samples('strobes.decay_time_ms'), samples('strobes.timeout_ms'));
  const [minLag, maxLag] = [samples('sai.min_delay_ms'), samples('sai.max_delay_ms')];
  const row = new Float64Array(maxLag + 1);
  const last = activity.length - 2;
  let active = [];
  for (let t = 0; t <= last; t++) {
    if (strobes.has(t)) {
      active = active.slice(0, p['sai.max_concurrent_strobes'] - 1);
      active.unshift({ t, own: active.length ? Math.min(1, (((t - active[0].t) / rate) * centre) / 10) : 1 });
      const shares = active.map(({ own }, n) => own * (n + 1) ** -p['sai.strobe_weight_alpha']);
      const total = shares.reduce((sum, share) => sum + share);
      active = active.map((strobe, n) => ({ ...strobe, weight: shares[n] / total }));
    }
    active = active.filter((strobe) => t - strobe.t <= maxLag);
    const faded = activity[t] * 0.5 ** ((last - t) / (p['sai.buffer_memory_decay'] * rate));
    for (const strobe of active) {
      if (t - strobe.t >= minLag && t - strobe.t < maxLag) row[t - strobe.t] += strobe.weight * faded;
    }
  }
  return row;
}
