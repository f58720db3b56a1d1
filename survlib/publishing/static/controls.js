// Makes the exercises and explorers on a built page work, with no kernel and no network.
// All markup that it inserts was written by Python; what the reader types is only compared.
(function () {
  "use strict";
  const survlib = (window.survlib = window.survlib || {});

  function fill(element, html) {
    element.innerHTML = html;
    survlib.markOverflow(element);
  }

  const NOT_LOADED = "This could not be loaded. Check your connection and try again, or reload the page.";
  const sourceOf = (element) => element.querySelector("[data-place]").dataset;
  const dataOf = (element) => survlib.pageData[sourceOf(element).place];

  // A reader may act before the page's data have come. Then the action waits for them.
  function withData(element, status, action) {
    return (event) => {
      if (event?.type === "submit") event.preventDefault();
      if (survlib.pageData) return action(event);
      survlib.load(sourceOf(element).later).then(() => {
        if (status.textContent === NOT_LOADED) status.textContent = "";
        action(event);
      }, () => (status.textContent = NOT_LOADED));
    };
  }

  const SIGNS = { true: ["right", "✓"], false: ["wrong", "✗"], null: ["self", "✎"] };

  // Returns the marks for the checked parts, whether all or any are wrong, and what to say.
  function markForm(form, parts, blank) {
    const texts = parts.map((_, i) => form.elements[`part-${i}`].value);
    const verdicts = survlib.markAll(parts, texts);
    const lines = verdicts.map((verdict, i) => {
      const [kind, sign] = SIGNS[verdict.correct];
      const said = (!texts[i].trim() && blank) || verdict.html;
      const letter = parts.length > 1 ? `${survlib.letter(i)} ` : "";
      return `<p class="${kind}"><span aria-hidden="true">${sign}</span> ${letter}${said}</p>`;
    });
    return {
      marks: verdicts.reduce((sum, verdict) => sum + verdict.marks, 0),
      solved: verdicts.some((v) => v.correct) && verdicts.every((v) => v.correct !== false),
      wrong: verdicts.some((verdict) => verdict.wrong),
      html: lines.join(""),
    };
  }

  // The reader's own marks are the ticks within root.
  function scoreLine(checked, root, parts) {
    const ticked = root.querySelectorAll(".exercise-self :checked").length;
    const total = parts.reduce((sum, part) => sum + part.marks, 0);
    return `You scored ${checked + ticked} out of ${total}${ticked ? `, of which you gave yourself ${ticked}` : ""}.`;
  }

  function startExercise(form) {
    const variants = () => dataOf(form);
    const box = (name) => form.querySelector(`.exercise-${name}`);
    const button = (action) => form.querySelector(`[data-action="${action}"]`);
    let current = 0;
    let hintsShown = 0;
    let checkedMarks = 0;

    function showScore() {
      const { parts, showsMarks } = variants()[current];
      if (showsMarks) box("score").textContent = scoreLine(checkedMarks, form, parts);
    }

    function check() {
      const { marks, solved, wrong, html } = markForm(form, variants()[current].parts);
      fill(box("verdict"), html);
      checkedMarks = marks;
      showScore();
      if (solved) survlib.progress.record(form.dataset.id, "solved");
      else if (wrong) survlib.progress.record(form.dataset.id, "missed");
    }

    function showHints(count) {
      const { hints } = variants()[current];
      hintsShown = Math.min(count, hints.length);
      const shown = hints.slice(0, hintsShown);
      fill(box("hints"), shown.map((hint, i) => `<p><b>Hint ${i + 1}.</b> ${hint}</p>`).join(""));
      // A truly disabled button would drop the keyboard's focus.
      button("hint").setAttribute("aria-disabled", hintsShown === hints.length);
    }

    function showSolution(open) {
      box("solution").hidden = !open;
      fill(box("solution"), open ? variants()[current].solution : "");
      button("solution").textContent = open ? "Hide solution" : "Show solution";
      button("solution").setAttribute("aria-expanded", open);
    }

    function renew() {
      current = (current + 1) % variants().length;
      fill(box("body"), variants()[current].body);
      fill(box("verdict"), "");
      box("score").textContent = "";
      checkedMarks = 0;
      showHints(0);
      showSolution(false);
    }

    const on = (element, type, action) => element.addEventListener(type, withData(form, box("verdict"), action));
    on(form, "submit", check);
    on(form, "change", ({ target }) => target.type === "checkbox" && showScore());
    on(button("hint"), "click", () => showHints(hintsShown + 1));
    on(button("solution"), "click", () => showSolution(box("solution").hidden));
    on(button("new"), "click", renew);
    box("buttons").hidden = false;
  }

  function startExplorer(explorer) {
    const readout = explorer.querySelector(".explorer-readout");
    const fields = [...explorer.querySelectorAll("input, select")];
    const image = explorer.querySelector("img");

    function redraw() {
      const { values, frames } = dataOf(explorer);
      let index = 0;
      fields.forEach((field, i) => {
        index = index * values[i].length + Number(field.value);
        if (field.type === "range") {
          field.nextElementSibling.textContent = values[i][field.value];
          field.setAttribute("aria-valuetext", values[i][field.value]);
        }
      });
      Object.assign(image, { src: frames[index].src, alt: frames[index].alt });
      fill(readout, frames[index].said);
    }

    fields.forEach((field) => (field.disabled = false));
    const update = withData(explorer, readout, redraw);
    explorer.addEventListener("input", update);
    // Going back to a page may restore its controls.
    const nearing = new IntersectionObserver(([{ isIntersecting }]) => {
      if (!isIntersecting) return;
      nearing.disconnect();
      update();
    }, { rootMargin: "100%" });
    nearing.observe(explorer);
  }

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll(".exercise[data-id]").forEach(startExercise);
    document.querySelectorAll(".explorer").forEach(startExplorer);
  });
  Object.assign(survlib, { dataOf, fill, markForm, scoreLine });
})();
