// Round values along an axis, at most about `count` of them.

const plain = (value) => String(Number(value.toFixed(9))).replace("-", "−");
const raised = (exponent) => String(exponent).replace(/./g, (character) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[character] ?? "⁻");

function multiples(low, high, step) {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) => (first + index) * step);
}

export function linearTicks({ low, high, whole }, count) {
  const rough = Math.max((high - low) / count, whole ? 1 : 0) || 1;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough * 0.999);
  return multiples(low, high, step).map((at) => ({ at, text: plain(at) }));
}

export function ticksOf(axis, count) {
  if (!axis.log) return linearTicks(axis, count);
  const [low, high] = [Math.log10(axis.low), Math.log10(axis.high)];
  const step = Math.max(1, Math.ceil((high - low) / count));
  return multiples(low, high, step).map((exponent) => ({ at: 10 ** exponent, text: exponent ? `10${raised(exponent)}` : "1" }));
}
