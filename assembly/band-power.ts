// The power of a frame in bands of its spectrum. The detector runs this a hundred times a second on
// every stream. A real frame is transformed as a complex one of half the size: even samples are the
// real part, and odd samples the imaginary part.

/** Anything larger, and NaN, counts as silence. */
const LARGEST_SAMPLE: f32 = 2147483648;

let size: i32;
let frame: usize;
let taper: usize;
let real: usize;
let imaginary: usize;
/** e^(−iπk/n) at index n + k, for each power of two n up to half the size. */
let cosines: usize;
let sines: usize;
/** For each bin, the byte offset at which the transform leaves it. */
let places: usize;

function at(base: usize, index: i32): usize {
  return base + ((<usize>index) << 2);
}

/** `frameSize` is a power of two, at least 32. Frame and taper have that many floats, `work` 3.5 times. */
export function setUp(frameSize: i32, frameAddress: usize, taperAddress: usize, work: usize): void {
  const half = frameSize >> 1;
  size = frameSize;
  frame = frameAddress;
  taper = taperAddress;
  real = work;
  imaginary = at(real, half);
  cosines = at(imaginary, half);
  sines = at(cosines, size);
  places = at(sines, size);
  for (let n = 1; n <= half; n <<= 1) {
    for (let k = 0; k < n; k++) {
      store<f32>(at(cosines, n + k), <f32>Math.cos((Math.PI * k) / n));
      store<f32>(at(sines, n + k), <f32>-Math.sin((Math.PI * k) / n));
    }
  }
  for (let bin = 1; bin < half; bin++) {
    store<i32>(at(places, bin), (load<i32>(at(places, bin >> 1)) >> 1) | ((bin & 1) * 2 * half));
  }
}

/** Takes the mean off first, since a DC offset would leak into the lowest bands and mask them. */
function applyTaper(length: i32): void {
  let sums = f32x4.splat(0);
  for (let i = 0; i < size; i += 4) {
    const samples = v128.load(at(frame, i));
    const usable = v128.and(samples, f32x4.le(f32x4.abs(samples), f32x4.splat(LARGEST_SAMPLE)));
    v128.store(at(frame, i), usable);
    sums = f32x4.add(sums, usable);
  }
  sums = f32x4.add(sums, v128.shuffle<f32>(sums, sums, 2, 3, 0, 1));
  const mean = f32x4.splat((f32x4.extract_lane(sums, 0) + f32x4.extract_lane(sums, 1)) / <f32>length);
  for (let i = 0; i < size; i += 8) {
    const a = f32x4.mul(f32x4.sub(v128.load(at(frame, i)), mean), v128.load(at(taper, i)));
    const b = f32x4.mul(f32x4.sub(v128.load(at(frame, i), 16), mean), v128.load(at(taper, i), 16));
    v128.store(at(real, i >> 1), v128.shuffle<f32>(a, b, 0, 2, 4, 6));
    v128.store(at(imaginary, i >> 1), v128.shuffle<f32>(a, b, 1, 3, 5, 7));
  }
}

/** One stage of decimation in frequency, between values `span` apart, four at a time. */
function wideStage(span: i32): void {
  const gap = (<usize>span) << 2;
  const toImaginary = imaginary - real;
  const cosine = at(cosines, span);
  const sine = at(sines, span);
  for (let group = real, end = at(real, size >> 1); group < end; group += 2 * gap) {
    for (let k: usize = 0; k < gap; k += 16) {
      const re = group + k;
      const im = re + toImaginary;
      const aRe = v128.load(re);
      const aIm = v128.load(im);
      const bRe = v128.load(re + gap);
      const bIm = v128.load(im + gap);
      const dRe = f32x4.sub(aRe, bRe);
      const dIm = f32x4.sub(aIm, bIm);
      const c = v128.load(cosine + k);
      const s = v128.load(sine + k);
      v128.store(re, f32x4.add(aRe, bRe));
      v128.store(im, f32x4.add(aIm, bIm));
      v128.store(re + gap, f32x4.sub(f32x4.mul(dRe, c), f32x4.mul(dIm, s)));
      v128.store(im + gap, f32x4.add(f32x4.mul(dRe, s), f32x4.mul(dIm, c)));
    }
  }
}

/** The last two stages, which stay within a vector. Their only twiddle factor is −i. */
function narrowStages(): void {
  const upperNegated = f32x4(1, 1, -1, -1);
  const oddNegated = f32x4(1, -1, 1, -1);
  const lastNegated = f32x4(1, 1, 1, -1);
  for (let i = 0; i < size >> 1; i += 4) {
    let re = v128.load(at(real, i));
    let im = v128.load(at(imaginary, i));
    re = f32x4.add(v128.shuffle<f32>(re, re, 2, 3, 0, 1), f32x4.mul(re, upperNegated));
    im = f32x4.add(v128.shuffle<f32>(im, im, 2, 3, 0, 1), f32x4.mul(im, upperNegated));
    const r = v128.shuffle<f32>(re, im, 0, 1, 2, 7);
    const j = f32x4.mul(v128.shuffle<f32>(im, re, 0, 1, 2, 7), lastNegated);
    v128.store(at(real, i), f32x4.add(v128.shuffle<f32>(r, r, 1, 0, 3, 2), f32x4.mul(r, oddNegated)));
    v128.store(at(imaginary, i), f32x4.add(v128.shuffle<f32>(j, j, 1, 0, 3, 2), f32x4.mul(j, oddNegated)));
  }
}

/** Four times the power of a bin of the real frame, from the two complex bins that hold it. */
function binPower(bin: i32): f64 {
  const half = size >> 1;
  const a = <usize>load<i32>(at(places, bin));
  const b = <usize>load<i32>(at(places, half - bin));
  const oddRe = load<f32>(imaginary + a) + load<f32>(imaginary + b);
  const oddIm = load<f32>(real + b) - load<f32>(real + a);
  const c = load<f32>(at(cosines, half + bin));
  const s = load<f32>(at(sines, half + bin));
  const re = <f64>(load<f32>(real + a) + load<f32>(real + b) + c * oddRe - s * oddIm);
  const im = <f64>(load<f32>(imaginary + a) - load<f32>(imaginary + b) + c * oddIm + s * oddRe);
  return re * re + im * im;
}

/** Transforms the frame: `length` samples, then zeros. */
export function transform(length: i32): void {
  applyTaper(length);
  for (let span = size >> 2; span >= 4; span >>= 1) wideStage(span);
  narrowStages();
}

/** The mean power of the bins from `first`, at least 1, up to `end`, at most half the size. */
export function meanPower(first: i32, end: i32): f64 {
  let sum: f64 = 0;
  for (let bin = first; bin < end; bin++) sum += binPower(bin);
  return sum / <f64>(4 * (end - first));
}
