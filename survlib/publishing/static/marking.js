// Marks all the parts of a question together, crediting sound work after a slip.
// It mirrors marking.py; tests/teaching/follow_cases.json holds the two to the same verdicts.
(function () {
  "use strict";
  const OPERATIONS = {
    "+": (x, y) => x + y,
    "-": (x, y) => x - y,
    "*": (x, y) => x * y,
    "/": (x, y) => x / y,
    "^": Math.pow,
    exp: Math.exp,
    log: Math.log,
    abs: Math.abs,
    above: (x, limit, yes, no) => (x > limit ? yes : no),
  };

  // The formula comes from Python. The reader's text enters it only as numbers.
  function evaluate(tree, own) {
    if (!Array.isArray(tree)) return tree;
    if (tree[0] === "part") return own[tree[1]];
    const values = tree.slice(1).map((branch) => evaluate(branch, own));
    const result = values.some(Number.isNaN) ? NaN : OPERATIONS[tree[0]](...values);
    return typeof result === "string" || Number.isFinite(result) ? result : NaN;
  }

  function follows(part, text, own, slips) {
    const { formula } = part.follows;
    const expected = evaluate(formula, own);
    if (part.options) return part.texts[text] === expected;
    if (!(part.between[0] <= expected && expected <= part.between[1])) return false;
    const isProbability = part.between[0] === 0 && part.between[1] === 1;
    const size = isProbability ? Math.min(expected, 1.25 - expected) : expected;
    let allowed = Math.max(part.margins[0], part.margins[1] * Math.abs(size));
    for (const [j, rounding] of Object.entries(slips)) {
      allowed += Math.abs(evaluate(formula, { ...own, [j]: own[j] + rounding }) - expected) || 0;
    }
    return survlib.readings(text, part.percent).some((value) => Math.abs(value - expected) <= allowed);
  }

  function meant(part, text) {
    const distance = (value) => Math.abs(value - part.answer);
    return survlib.readings(text, part.percent).sort((x, y) => distance(x) - distance(y))[0] ?? part.answer;
  }

  survlib.letter = (i) => `(${String.fromCharCode(97 + i)})`;

  // Returns a verdict on each part, with its marks and whether it is a readable wrong answer.
  survlib.markAll = function (parts, texts) {
    const [own, slips] = [{}, {}];
    return parts.map((part, i) => {
      let verdict = survlib.mark(part, texts[i]);
      const answered = verdict !== part.empty && verdict !== part.unreadable;
      let slipped = answered && verdict.correct === false;
      if (slipped && part.follows && follows(part, texts[i], own, slips)) {
        const used = part.follows.inputs.filter((j) => j in slips).map(survlib.letter);
        slipped = used.length > 0;
        verdict = { correct: true, html: slipped ? part.follows.html.replace("{}", used.join(" and ")) : part.follows.plain };
      }
      if (part.rules) own[i] = meant(part, texts[i]);
      if (part.rules && slipped) slips[i] = part.rounding;
      return { ...verdict, marks: verdict.correct ? part.marks : 0, wrong: answered && verdict.correct === false };
    });
  };
})();
