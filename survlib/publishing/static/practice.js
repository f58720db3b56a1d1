// The practice page: draws a mixed paper, keeps it across reloads, marks it at the end, and manages
// saved progress. docs/progress.md describes what is stored.
(function () {
  "use strict";
  const banks = new URL("banks/", document.currentScript.src);
  const KEY = survlib.keyOf("survlib-paper");
  const VERSION = 1;
  survlib.variants = {};

  // Missed exercises first, then unsolved ones, taking the chapters in turn.
  function ranked(offered) {
    const turns = {};
    const shuffled = offered.map((exercise) => ({ ...exercise, luck: Math.random() })).sort((a, b) => a.luck - b.luck);
    for (const exercise of shuffled) {
      exercise.urgency = survlib.progress.urgency(exercise.id);
      const group = `${exercise.urgency} ${exercise.chapter.name}`;
      exercise.turn = turns[group] = (turns[group] ?? 0) + 1;
    }
    return shuffled.sort((a, b) => a.urgency - b.urgency || a.turn - b.turn);
  }

  // Fills the time, first with long questions and then with short, as practice.py does.
  function mock(offered, minutes, longShare) {
    const paper = [];
    let used = 0;
    for (const [long, limit] of [[true, longShare * minutes], [false, minutes]]) {
      for (const exercise of ranked(offered.filter((e) => e.long === long))) {
        if (used + exercise.minutes > limit) continue;
        paper.push(exercise);
        used += exercise.minutes;
      }
    }
    return paper.sort((a, b) => a.minutes - b.minutes);
  }

  function stored() {
    try {
      const paper = JSON.parse(localStorage.getItem(KEY));
      return paper.version === VERSION ? paper : null;
    } catch {
      return null;
    }
  }

  // Names each field of a question, from kinds such as "number,choice3,written2".
  function fieldNames(kinds) {
    return kinds.split(",").flatMap((kind, part) => {
      const [, name, size] = kind.match(/([a-z]+)(\d*)/);
      const length = name === "choice" ? Number(size) : Number(size) + 1;
      return Array.from({ length }, (_, i) => `${part} ${name} ${i}`);
    });
  }

  // Finds a saved question by its seed. One saved without a seed is looked up among the released.
  function found([id, stamp, seed, fields]) {
    const variant = survlib.variants[id]?.find((v) => (fields ? v.seed === seed : stamp in v.was || v.stamp === stamp));
    return variant && { variant, fields: fields ?? variant.was[stamp] ?? variant.fields, changed: variant.stamp !== stamp };
  }

  function clockText(milliseconds) {
    const seconds = Math.round(Math.abs(milliseconds) / 1000);
    const time = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
    return milliseconds >= 0 ? `${time} left` : `${time} over time`;
  }

  function startPaper(root) {
    const box = (name) => root.querySelector(`.practice-${name}`);
    const boxes = [...root.querySelectorAll('[name="chapter"]')];
    const every = survlib.chapters.flatMap((chapter) => chapter.exercises.map((exercise) => ({ ...exercise, chapter })));
    const fields = () => [...box("paper").querySelectorAll("input, textarea")];
    const property = (field) => (["radio", "checkbox"].includes(field.type) ? "checked" : "value");
    const say = (text) => (box("alert").textContent = text);
    let paper = null;
    let questions = [];
    let checkedMarks = 0;

    function save() {
      paper.questions = questions.map(({ id, variant }) => [id, variant.stamp, variant.seed, variant.fields]);
      paper.answers = fields().map((field) => field[property(field)]);
      try {
        localStorage.setItem(KEY, JSON.stringify(paper));
        if (!localStorage.temporary) return;
      } catch {}
      say("This browser is not letting the book save, so a reload will lose this paper.");
    }

    function tick() {
      box("clock").hidden = !paper?.deadline;
      if (!paper?.deadline) return;
      const left = paper.deadline - (paper.finished ?? Date.now());
      box("clock").textContent = (paper.finished ? "Finished with " : "") + clockText(left);
      if (left < 0 && !paper.finished && !box("alert").textContent) say("Time is up. Mark your paper when you are ready.");
    }

    async function load(chosen) {
      const needed = new Set(chosen.filter(({ id }) => !survlib.variants[id]).map(({ chapter }) => chapter.bank));
      try {
        await Promise.all([...needed].map((bank) => survlib.load(new URL(bank, banks))));
        return true;
      } catch {
        say("The questions could not be loaded. Check your connection and try again.");
        return false;
      }
    }

    function show() {
      const forms = questions.map(({ id, variant }, i) => {
        const marks = variant.parts.reduce((sum, part) => sum + part.marks, 0);
        return `<form class="exercise" data-question="${id}" aria-label="Question ${i + 1}" tabindex="-1">
          <p class="exercise-title">Question ${i + 1} <span class="exercise-level">${marks} mark${marks > 1 ? "s" : ""}</span></p>
          ${variant.body}<div class="exercise-verdict"></div></form>`;
      });
      survlib.fill(box("paper"), forms.join(""));
      box("paper").querySelectorAll(".exercise-self").forEach((model) => (model.hidden = true));
      box("finish").hidden = false;
      box("score").textContent = box("reread").textContent = "";
      say("");
      tick();
    }

    async function draw(event, choose, minutes) {
      event.preventDefault();
      await survlib.sharing.settled;
      const ticked = boxes.filter((field) => field.checked).map((field) => field.value);
      const chosen = choose(every.filter(({ chapter }) => ticked.includes(chapter.name)));
      if (!chosen.length) return say("Choose at least one chapter.");
      const begun = paper && !paper.finished && fields().some((field) => field[property(field)]);
      if (begun && !confirm("Give up the paper that you have begun?")) return;
      if (!(await load(chosen))) return;
      questions = chosen.map((exercise) => {
        const variants = survlib.variants[exercise.id];
        return { ...exercise, variant: variants[Math.floor(Math.random() * variants.length)] };
      });
      paper = { version: VERSION, deadline: minutes ? Date.now() + 60_000 * minutes : null };
      show();
      save();
      box("paper").firstElementChild.focus();
    }

    async function resume(saved) {
      const chosen = saved.questions.map(([id]) => every.find((exercise) => exercise.id === id));
      if (chosen.every(Boolean) && !(await load(chosen))) return;
      const matches = saved.questions.map(found);
      if (!matches.every(Boolean)) return say("Your last paper was set from another edition of the book, and cannot be shown.");
      paper = saved;
      questions = chosen.map((exercise, i) => ({ ...exercise, variant: matches[i].variant }));
      show();
      const names = (kinds) => kinds.flatMap((fields, i) => fieldNames(fields).map((name) => `${i} ${name}`));
      const answers = new Map(names(matches.map(({ fields }) => fields)).map((name, i) => [name, saved.answers[i]]));
      const now = names(matches.map(({ variant }) => variant.fields));
      fields().forEach((field, i) => answers.has(now[i]) && (field[property(field)] = answers.get(now[i])));
      matches.forEach(({ changed }, i) => {
        const note = '<p class="practice-revised">This question has been revised since your paper was set. Check that your answers still fit it.</p>';
        if (changed) box("paper").children[i].firstElementChild.insertAdjacentHTML("afterend", note);
      });
      if (paper.finished) showMarks();
    }

    function showScore() {
      const parts = questions.flatMap(({ variant }) => variant.parts);
      const advice = parts.some((part) => part.written) ? " Mark your written answers above to complete it." : "";
      box("score").textContent = survlib.scoreLine(checkedMarks, box("paper"), parts) + advice;
    }

    function link({ chapter, section }, text) {
      return Object.assign(document.createElement("a"), { href: `${chapter.name}.html#${section}`, target: "_blank", textContent: text });
    }

    // Returns whether each question was solved.
    function showMarks() {
      checkedMarks = 0;
      const outcomes = questions.map((question, i) => {
        const form = box("paper").children[i];
        const { marks, solved, html } = survlib.markForm(form, question.variant.parts, "Not answered.");
        const help = `<div class="practice-help"></div><details><summary>Worked solution</summary>${question.variant.solution}</details>`;
        survlib.fill(form.querySelector(".exercise-verdict"), html + help);
        if (!solved) form.querySelector(".practice-help").append(link(question, `Read the section that teaches this (${question.chapter.title})`));
        form.querySelector(".exercise-title").append(` · ${question.heading}`);
        form.querySelectorAll("input:not([type=checkbox])").forEach((field) => (field.disabled = true));
        form.querySelectorAll("textarea").forEach((field) => (field.readOnly = true));
        form.querySelectorAll(".exercise-self").forEach((model) => Object.assign(model, { hidden: false, open: true }));
        checkedMarks += marks;
        return solved;
      });
      const missed = questions.filter((_, i) => !outcomes[i]);
      box("reread").innerHTML = missed.length ? "<p><b>What to reread</b></p><ul></ul>" : "";
      for (const question of new Map(missed.map((q) => [`${q.chapter.name} ${q.section}`, q])).values()) {
        const item = box("reread").lastChild.appendChild(document.createElement("li"));
        item.append(link(question, `${question.chapter.title}: ${question.topic}`));
      }
      box("finish").hidden = true;
      showScore();
      return outcomes;
    }

    function mark() {
      paper.finished = Date.now();
      say("");
      showMarks().forEach((solved, i) => survlib.progress.record(questions[i].id, solved ? "solved" : "missed"));
      tick();
      save();
      box("score").focus();
    }

    box("setup").addEventListener("submit", (event) => {
      const short = (offered) => (offered.some(({ long }) => !long) ? offered.filter(({ long }) => !long) : offered);
      draw(event, (offered) => ranked(short(offered)).slice(0, event.target.elements.size.value));
    });
    box("timed").addEventListener("submit", (event) => {
      const minutes = Number(event.target.elements.minutes.value);
      draw(event, (offered) => mock(offered, minutes, Number(event.target.dataset.longShare)), minutes);
    });
    box("paper").addEventListener("submit", (event) => event.preventDefault());
    box("paper").addEventListener("input", () => {
      save();
      if (paper.finished) showScore();
    });
    setInterval(tick, 1000);
    if (stored()) resume(stored()).catch(() => say("Your last paper was damaged, and cannot be shown."));
    return { mark, all: () => boxes.forEach((b) => (b.checked = true)), none: () => boxes.forEach((b) => (b.checked = false)) };
  }

  function startStorage(root) {
    const file = root.querySelector('[type="file"]');
    const say = (text) => (root.querySelector(".practice-notice").textContent = text);
    file.addEventListener("change", async () => {
      const [chosen] = file.files;
      if (chosen) say(survlib.progress.import(chosen.size < 1e6 ? await chosen.text() : ""));
      file.value = "";
    });
    return {
      import: () => file.click(),
      export: survlib.progress.download,
      reset() {
        if (!confirm("Forget all your saved progress? This cannot be undone.")) return;
        survlib.progress.reset();
        say("Your progress has been reset.");
      },
    };
  }

  document.addEventListener("DOMContentLoaded", () => {
    for (const root of document.querySelectorAll(".practice")) {
      const actions = { ...startPaper(root), ...startStorage(root) };
      root.addEventListener("click", ({ target }) => actions[target.dataset.action]?.());
    }
  });
})();
