// Loads, once the page is drawn, the scripts that drawing it does not need.
(function () {
  "use strict";
  const survlib = (window.survlib = window.survlib || {});
  const loads = {};

  // The sites of one host share a storage, so each edition has keys of its own.
  survlib.keyOf = (name) => (survlib.edition ? `${name}@${survlib.edition}` : name);

  // Runs a script once. One that could not be fetched is tried afresh when it is next wanted.
  survlib.load = (src) =>
    (loads[src] ??= new Promise((onload, fail) => {
      function onerror() {
        delete loads[src];
        fail(new Error(`${src} could not be loaded`));
      }
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
    }));

  survlib.loaded = new Promise((loaded) => window.addEventListener("load", loaded)).then(async () => {
    await document.fonts.ready;
    await new Promise((next) => setTimeout(next, 20));
    await Promise.allSettled([...document.querySelectorAll("[data-later]")].map(({ dataset }) => survlib.load(dataset.later)));
  });
})();
