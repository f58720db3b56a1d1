// Remembers solved and missed exercises in the browser. docs/progress.md describes the format.
// Each exercise has a key of its own, so two tabs never write over each other's work.
(function () {
  "use strict";
  const VERSION = 1;
  const FORMAT = "survlib-progress";
  const PREFIX = `${survlib.keyOf(FORMAT)}/`;
  const OUTCOMES = ["solved", "missed"];
  let unsaved = false;

  const isObject = (value) => value?.constructor === Object;
  const isTimes = (times) =>
    isObject(times) && OUTCOMES.every((o) => !(o in times) || (Number.isFinite(times[o]) && times[o] >= 0));

  // Returns a record's times, or null if it is damaged or from a newer edition.
  function timesIn(text) {
    try {
      const { version, ...times } = JSON.parse(text);
      return version === VERSION && isTimes(times) ? times : null;
    } catch {
      return null;
    }
  }

  // Returns the record that keeps the latest of each time.
  function textOf(first, ...others) {
    const times = { ...first };
    for (const added of others) for (const o of OUTCOMES) if (added[o]) times[o] = Math.max(added[o], times[o] ?? 0);
    return JSON.stringify({ version: VERSION, ...times });
  }

  function read(id) {
    try {
      const text = localStorage.getItem(PREFIX + id);
      return text === null ? {} : timesIn(text);
    } catch {
      return null;
    }
  }

  function storedIds() {
    try {
      const keys = Array.from({ length: localStorage.length }, (_, i) => localStorage.key(i));
      return keys.filter((key) => key.startsWith(PREFIX)).map((key) => key.slice(PREFIX.length));
    } catch {
      return [];
    }
  }

  function merge(id, added) {
    const times = read(id);
    if (times === null) return false;
    try {
      localStorage.setItem(PREFIX + id, textOf(times, added));
      return true;
    } catch {
      unsaved = true;
      return false;
    }
  }

  function warning() {
    if (unsaved || localStorage.temporary) return "This browser is not letting the book save your progress.";
    if (survlib.sharing.failed) {
      return `This browser keeps each page's progress apart, and some could not be gathered, so the counts and the
        export may be short. Use “Export this page's progress” above a chapter's exercises, and import the file
        on the practice page. To avoid this, run “python -m http.server” in the book's folder and read it there.`;
    }
    const unreadable = storedIds().filter((id) => read(id) === null).length;
    if (!unreadable) return "";
    return `The saved record of ${unreadable} exercise${unreadable > 1 ? "s" : ""} is damaged or comes from
      a newer edition. It is left untouched, and out of any export, until you reset.`;
  }

  const isSolved = ({ id }) => Boolean(read(id)?.solved);

  function show() {
    for (const form of document.querySelectorAll(".exercise[data-id]")) {
      const title = form.querySelector(".exercise-title");
      title.querySelector(".exercise-solved")?.remove();
      if (isSolved(form.dataset)) title.insertAdjacentHTML("beforeend", '<span class="exercise-solved">✓ solved</span>');
    }
    document.querySelectorAll(".nav-count").forEach((count) => count.remove());
    const links = [...document.querySelectorAll(".bd-sidenav a.reference")];
    function count(page, items) {
      const solved = items.filter(isSolved).length;
      const link = links.find(({ pathname }) => pathname.endsWith(`/${page}.html`));
      if (solved) link?.insertAdjacentHTML("beforeend", `<span class="nav-count">${solved}/${items.length}</span>`);
      return solved;
    }
    for (const { name, tasks } of survlib.labs) count(`labs/${name}`, tasks);
    for (const { name, exercises } of survlib.chapters) {
      const solved = count(`chapters/${name}`, exercises);
      for (const label of document.querySelectorAll(`[data-chapter="${name}"]`)) {
        label.textContent = `${solved} of ${exercises.length} solved`;
      }
    }
    const share = (pages, kind) => {
      const every = pages.flatMap((page) => page[kind]);
      return `${every.filter(isSolved).length} of the ${every.length}`;
    };
    for (const total of document.querySelectorAll(".practice-total")) {
      total.textContent = `You have solved ${share(survlib.chapters, "exercises")} exercises, and ${share(survlib.labs, "tasks")} lab tasks.`;
    }
    document.querySelectorAll(".progress-warning").forEach((note) => (note.textContent = warning()));
    document.querySelectorAll(".chapter-progress button").forEach((button) => (button.hidden = !survlib.sharing.failed));
  }

  survlib.progress = {
    timesIn,
    textOf,

    record(id, outcome) {
      // Later than any time already held, even if that came from a machine with a fast clock.
      merge(id, { [outcome]: Math.max(Date.now(), ...OUTCOMES.map((o) => (read(id)?.[o] ?? 0) + 1)) });
      show();
      if (!document.querySelector(".practice")) survlib.sharing.update();
    },

    // 0 if the last attempt was a miss, 1 if there was none, and 2 if it was right.
    urgency(id) {
      const { solved = 0, missed = 0 } = read(id) ?? {};
      return missed > solved ? 0 : solved ? 2 : 1;
    },

    export() {
      const records = storedIds().sort().map((id) => [id, read(id)]);
      const exercises = Object.fromEntries(records.filter(([, times]) => times));
      return JSON.stringify({ format: FORMAT, version: VERSION, edition: survlib.edition || undefined, exercises }, null, 1);
    },

    async download() {
      if (!survlib.sharing.failed) await survlib.sharing.settled;
      survlib.save(["survival-models-progress.json", survlib.progress.export()]);
    },

    // Adds a file's records to those held, and returns what to tell the reader.
    import(text) {
      let data;
      try {
        data = JSON.parse(text);
      } catch {}
      if (data?.format === FORMAT && data.version > VERSION) {
        return "That file comes from a newer edition of the book. Nothing was changed.";
      }
      const records = isObject(data?.exercises) && Object.entries(data.exercises);
      if (data?.format !== FORMAT || data.version !== VERSION || !records || !records.every(([, t]) => isTimes(t))) {
        return "That is not a progress file from this book. Nothing was changed.";
      }
      const isOurs = (data.edition ?? "") === survlib.edition;
      if (!isOurs && !confirm("That file comes from another edition of the book. Add its records to this one's?")) {
        return "Nothing was changed.";
      }
      const saved = records.filter(([id, times]) => merge(id, times)).length;
      show();
      return `Imported ${saved} of ${records.length} records.`;
    },

    reset() {
      const times = storedIds().flatMap((id) => OUTCOMES.map((o) => read(id)?.[o] ?? 0));
      storedIds().forEach((id) => localStorage.removeItem(PREFIX + id));
      survlib.sharing.forget(Math.max(Date.now(), ...times));
      show();
    },
  };

  document.addEventListener("DOMContentLoaded", () => {
    const here = survlib.chapters.find(({ name }) => location.pathname.replace(/\.html$/, "").endsWith(`/${name}`));
    const line = `<p class="chapter-progress"><b data-chapter="${here?.name}"></b> <span class="progress-warning"></span>
      <button type="button" hidden>Export this page's progress</button></p>`;
    if (here) document.querySelector(".exercise")?.insertAdjacentHTML("beforebegin", line);
    document.querySelector(".chapter-progress button")?.addEventListener("click", survlib.progress.download);
    document.querySelector(".practice-total")?.insertAdjacentHTML("afterend", '<p class="progress-warning"></p>');
    show();
  });
  window.addEventListener("storage", show);
  window.addEventListener("survlib-shared", show);
  window.addEventListener("pageshow", (event) => event.persisted && show());
})();
