// Aids to reading: the switch that hides code, downloads, and old links into the reference.
(function () {
  "use strict";
  const KEY = "survlib-code";
  const root = document.documentElement;
  // In a lab the code is the lesson.
  const isLab = /\/labs\/[^/]*$/.test(location.pathname);
  const made = (html) => document.createRange().createContextualFragment(html).firstElementChild;

  function hideCode(hidden) {
    root.classList.toggle("no-code", hidden && !isLab);
    document.querySelector(".code-switch")?.setAttribute("aria-checked", !hidden);
  }

  function recall() {
    try {
      hideCode(JSON.parse(localStorage.getItem(KEY))?.hidden === true);
    } catch {}
  }

  function addSwitch() {
    const button = made('<button type="button" class="code-switch" role="switch" aria-checked="true" title="Show or hide all the code">Code</button>');
    document.querySelector(".article-header-buttons")?.prepend(button);
    button.addEventListener("click", () => {
      const hidden = !root.classList.contains("no-code");
      const place = [...document.querySelectorAll("article section > :is(p, h2, h3)")].find((p) => p.getBoundingClientRect().top > 0);
      const before = place?.getBoundingClientRect().top;
      hideCode(hidden);
      if (place) scrollBy({ top: place.getBoundingClientRect().top - before, behavior: "instant" });
      survlib.markOverflow(document);
      try {
        localStorage.setItem(KEY, JSON.stringify({ hidden, at: Date.now() }));
      } catch {}
      survlib.sharing.update();
    });
    recall();
  }

  // A browser shows a file from disk and will not save it, so downloads.py writes a script that does.
  survlib.save = ([name, text]) => {
    const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name.split("/").pop() }).click();
  };

  function offerDownload(link) {
    link.download = "";
    link.removeAttribute("target");
    if (location.protocol !== "file:") return;
    link.addEventListener("click", (event) => {
      event.preventDefault();
      document.head.append(Object.assign(document.createElement("script"), { src: `${link.href}.js` }));
    });
  }

  function followMovedEntry() {
    const link = document.getElementById(location.hash.slice(1))?.closest(".names p")?.querySelector("a");
    if (link) location.replace(link.href.split("#")[0] + location.hash);
  }

  recall();
  document.addEventListener("DOMContentLoaded", () => {
    followMovedEntry();
    if (!isLab && document.querySelector("article :is(.cell_input, .ways)")) addSwitch();
    document.querySelectorAll('a[href*="_sources/"]').forEach(offerDownload);
  });
  addEventListener("hashchange", followMovedEntry);
  for (const event of ["storage", "survlib-shared", "pageshow"]) addEventListener(event, recall);
})();
