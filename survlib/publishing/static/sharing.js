// Firefox gives each file opened from disk a storage of its own. So each page keeps in step with the
// practice page, and that page with every chapter, through hidden frames: see docs/progress.md.
(function () {
  "use strict";
  const chapters = new URL("../chapters/", document.currentScript.src);
  const RECORD = `${survlib.keyOf("survlib-progress")}/`;
  const RESET = survlib.keyOf("survlib-reset");
  const SETTING = "survlib-code";
  const PATIENCE = 15_000;
  // Only Chromium has userAgentData, and there all files share one storage.
  const isNeeded = location.protocol === "file:" && !navigator.userAgentData && survlib.hasPractice;

  function parsed(text) {
    try {
      return JSON.parse(text) ?? {};
    } catch {
      return {};
    }
  }

  // Returns what two storages should both hold. A key that is left out is left alone.
  function agreed(sides) {
    const { timesIn, textOf } = survlib.progress;
    const reset = Math.max(...sides.map((side) => Number(side[RESET]) || 0));
    const items = reset ? { [RESET]: String(reset) } : {};
    const [setting] = sides.map((side) => side[SETTING]).filter(Boolean).sort((a, b) => parsed(b).at - parsed(a).at);
    if (setting) items[SETTING] = setting;
    for (const key of new Set(sides.flatMap(Object.keys).filter((key) => key.startsWith(RECORD)))) {
      const records = [];
      for (const side of sides.filter((side) => key in side)) {
        const times = timesIn(side[key]);
        const missedReset = (Number(side[RESET]) || 0) < reset;
        if (!missedReset || Math.max(times?.solved ?? 0, times?.missed ?? 0) > reset) records.push(times);
      }
      if (!records.includes(null)) items[key] = records.length ? textOf(...records) : null;
    }
    return items;
  }

  const changes = (side, items) => Object.entries(items).filter(([key, text]) => (side[key] ?? null) !== text);

  // Resolves to whether the other page could be read and written.
  function exchange(page) {
    const frame = Object.assign(document.createElement("iframe"), { hidden: true, src: new URL(`${page}.html#survlib-storage`, chapters) });
    const listening = new AbortController();
    return new Promise((resolve) => {
      function hear({ source, data }) {
        if (source !== frame.contentWindow) return;
        if (!data.items) return resolve(Boolean(data.saved));
        const own = Object.fromEntries(Object.entries(localStorage));
        const items = agreed([own, data.items]);
        try {
          for (const [key, text] of changes(own, items)) {
            if (text === null) localStorage.removeItem(key);
            else localStorage.setItem(key, text);
          }
        } catch {
          return resolve(false);
        }
        source.postMessage(Object.fromEntries(changes(data.items, items)), "*");
      }
      addEventListener("message", hear, { signal: listening.signal });
      setTimeout(resolve, PATIENCE, false);
      document.body.append(frame);
    }).finally(() => {
      listening.abort();
      frame.remove();
    });
  }

  const sharing = (survlib.sharing = {
    failed: false,
    settled: Promise.resolve(),

    update() {
      if (!isNeeded || localStorage.temporary) return;
      const isHub = location.pathname.endsWith("/chapters/practice.html");
      const pages = isHub ? survlib.chapters.map(({ name }) => name) : ["practice"];
      sharing.settled = sharing.settled.then(async () => {
        sharing.failed = (await Promise.all(pages.map(exchange))).includes(false);
        dispatchEvent(new Event("survlib-shared"));
      });
    },

    // Has every other page forget what it holds from this time or before.
    forget(time) {
      if (isNeeded) localStorage.setItem(RESET, Math.max(time, Number(localStorage.getItem(RESET)) + 1));
      sharing.update();
    },
  });

  document.addEventListener("DOMContentLoaded", sharing.update);
  document.addEventListener("visibilitychange", () => document.hidden || sharing.update());
})();
