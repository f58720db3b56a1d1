// Fits formulas and tables to a narrow window, where CSS alone cannot.
(function () {
  "use strict";
  const survlib = (window.survlib = window.survlib || {});
  const BOXES = "pre, .text_html, .math.long, .math.block, .scroll, .pst-scrollable-table-container";

  // A phone shows no scroll bar, so book.css fades the edge beyond which there is more.
  function markEdges(box) {
    box.classList.toggle("more-left", box.scrollLeft > 2);
    box.classList.toggle("more-right", box.scrollLeft + box.clientWidth < box.scrollWidth - 2);
  }

  // Whatever is cut off must scroll, show that it does, and be within the keyboard's reach.
  function markOverflow(root) {
    const isCut = (box) => box.scrollWidth > box.clientWidth + 1 && getComputedStyle(box).overflowX !== "visible";
    // Measuring every box before changing any lays the page out only once.
    for (const [box, cut] of [...root.querySelectorAll(BOXES)].map((box) => [box, isCut(box)])) {
      if (!cut && !box.hasAttribute("data-scrolls")) continue;
      box.toggleAttribute("data-scrolls", cut);
      if (cut) box.tabIndex = 0;
      else box.removeAttribute("tabindex");
      markEdges(box);
    }
  }

  // The theme would settle this only after the page is drawn, and then draw it all again.
  const { dataset } = document.documentElement;
  if (dataset.mode === "auto") dataset.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";

  window.addEventListener("click", ({ target }) => target.closest?.(".admonition.dropdown") && markOverflow(target.closest(".admonition.dropdown")));
  window.addEventListener("scroll", ({ target }) => target.matches?.("[data-scrolls]") && markEdges(target), true);

  // Sections below the screen are laid out one by one once the page is open, or sooner if they are
  // reached. A page that opens part of the way down needs their true heights at once.
  const root = document.documentElement;
  root.classList.toggle("opening", !location.hash && performance.getEntriesByType("navigation")[0]?.type === "navigate");
  window.addEventListener("click", ({ target }) => target.closest?.("a")?.hash && root.classList.remove("opening"), true);
  survlib.laidOut = survlib.loaded.then(async () => {
    for (const event of ["resize", "toggle", "transitionend"]) {
      window.addEventListener(event, ({ target }) => markOverflow(target === window ? document : target), true);
    }
    for (const section of document.querySelectorAll(".opening .bd-article > section > section")) {
      await new Promise((next) => setTimeout(next, 20));
      section.classList.add("laid-out");
      markOverflow(section);
    }
    root.classList.remove("opening");
    markOverflow(document);
  });
  Object.assign(survlib, { markOverflow });
})();
