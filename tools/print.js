// Rearranges a built page for paper. tools/make_pdf.py calls these functions.
const article = document.querySelector("article");
const all = (selector, root = article) => [...root.querySelectorAll(selector)];
document.body.replaceChildren(article);

// Takes the model answers out of a lab, and returns them each under its task.
function takeLabAnswers() {
  const isConclusion = (box) => box.querySelector(".admonition-title").textContent.trim() === "A model answer";
  const labels = all("h1, h2, p > strong:first-child").filter((e) => !e.matches("strong") || /^Task /.test(e.textContent));
  let last = null;
  return all(".tag_model-answer, .admonition.dropdown")
    .filter((box) => box.matches(".cell") || isConclusion(box))
    .map((box) => {
      const isEarlier = (label) => label.compareDocumentPosition(box) & Node.DOCUMENT_POSITION_FOLLOWING;
      const label = labels.findLast(isEarlier);
      const heading = label === last ? "" : `<h3>${label.innerHTML}</h3>`;
      last = label;
      box.remove();
      const parts = box.matches(".cell") ? all(".cell_input, .cell_output", box) : [...box.children].slice(1);
      return `${heading}<div class="cell">${parts.map((part) => part.outerHTML).join("")}</div>`;
    })
    .join("");
}

// Takes the solutions out of a chapter, and returns its title with them.
function prepareChapter() {
  all(".headerlink, .toggle-button, .copybtn, .chapter-progress, .enlarge, .lab-download").forEach((e) => e.remove());
  const answers = takeLabAnswers();
  all("details.hide").forEach((e) => e.remove());
  const solutions = all(".exercise").map((form) => {
    const [first] = survlib.dataOf(form);
    return `<h3>${form.getAttribute("aria-label").replaceAll("<", "&lt;")}</h3>${first.solution}`;
  });
  let derivation = "";
  for (const element of all("p > strong:first-child, .admonition.dropdown")) {
    element.classList.remove("toggle", "toggle-hidden");
    if (/^Derivation \w+\.\d+/.test(element.textContent)) derivation = element.textContent;
    const title = element.querySelector(".admonition-title");
    if (derivation && title?.textContent.trim() === "Solution") {
      title.remove();
      solutions.push(`<h3>${derivation}</h3>${element.innerHTML}`);
      element.remove();
    }
  }
  all(".explorer select").forEach((menu) => menu.replaceWith(menu.selectedOptions[0].textContent));
  return [article.querySelector("h1").textContent, solutions.join("") + answers];
}

function showOnly(html) {
  article.innerHTML = `<div class="solutions">${html}</div>`;
}

function prepareFront(contents) {
  prepareChapter();
  article.querySelector("#contents").remove();
  article.querySelector("h1").after(article.querySelector(".cover"));
  article.querySelector("h1").className = "title";
  article.insertAdjacentHTML("beforeend", `<div class="contents"><h1>Contents</h1>${contents}</div>`);
}

// Shrinks any table or formula that is too wide, and returns those that would become too small.
async function fitToPage() {
  // A link to another file would hold this machine's path.
  all("a[href]").forEach((link) => link.protocol === "file:" && link.removeAttribute("href"));
  article.getBoundingClientRect(); // laying the page out is what asks for its fonts
  await Promise.all([document.fonts.ready, ...all("img").map((image) => image.decode())]);
  const tooWide = [];
  for (const element of all("table, math").filter((e) => e.checkVisibility())) {
    const holder = element.parentElement.closest("div, p, li, td, th, label, legend, dd");
    const room = holder.clientWidth - parseFloat(getComputedStyle(holder).paddingLeft);
    const scale = room / element.getBoundingClientRect().width;
    if (scale < 0.995) element.style.zoom = scale * 0.98;
    if (scale < 0.6) tooWide.push(element.parentElement.textContent.slice(0, 60));
  }
  return tooWide;
}
