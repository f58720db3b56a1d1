// Has a figure, explorer or exercise fill the screen, controls and all. Each has an anchor, and the
// same address with "/full" after it opens it so.
(function () {
  "use strict";
  const BOXES = "article :is(figure, .explorer, .exercise[data-id])";
  const made = (html) => document.createRange().createContextualFragment(html).firstElementChild;
  const kindOf = (box) => (box.matches("figure") ? "figure" : box.classList[0]);
  const anchorOf = (box) => (box.matches(".exercise") ? box : box.previousElementSibling).id;

  // The box itself moves into the dialog and back, so that it keeps whatever has been typed or set.
  async function enlarge(box, { fullscreen }) {
    if (box.closest("dialog")) return;
    const dialog = made(`<dialog class="enlarged" aria-label="Enlarged ${kindOf(box)}">
      <button type="button" class="enlarged-close">Close</button></dialog>`);
    const anchor = anchorOf(box);
    dialog.firstElementChild.addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => {
      dialog.replaceWith(box);
      if (document.fullscreenElement) document.exitFullscreen();
      history.replaceState(null, "", `#${anchor}`);
      box.scrollIntoView({ block: "center", behavior: "instant" });
      box.querySelector(".enlarge").focus({ preventScroll: true });
    });
    box.closest("details")?.toggleAttribute("open", true);
    box.replaceWith(dialog);
    dialog.append(box);
    if (fullscreen) await document.documentElement.requestFullscreen?.().catch(() => {});
    dialog.showModal();
    history.replaceState(null, "", `#${anchor}/full`);
    survlib.markOverflow(dialog);
  }

  function offerEnlarging(box) {
    const button = made('<button type="button" class="enlarge">Enlarge</button>');
    const image = box.matches(".exercise") ? null : box.querySelector("img");
    const picture = image?.closest("a") ?? image;
    (box.querySelector(".exercise-buttons") ?? box).append(button);
    for (const element of picture ? [button, picture] : [button]) {
      element.addEventListener("click", (event) => {
        event.preventDefault();
        if (box.matches(".enlarged > figure")) box.parentElement.close();
        else enlarge(box, { fullscreen: element === button && innerWidth > 700 });
      });
    }
  }

  function followAddress() {
    const box = [...document.querySelectorAll(BOXES)].find((box) => !box.closest("dialog") && location.hash === `#${anchorOf(box)}/full`);
    if (box) enlarge(box, { fullscreen: false });
  }

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll(BOXES).forEach(offerEnlarging);
    followAddress();
  });
  addEventListener("hashchange", followAddress);
  // Escape leaves the full screen without reaching the dialog.
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || document.querySelector(".enlarged")?.close());
})();
