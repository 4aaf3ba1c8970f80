// A link to an equation inside a folded section opens that section, which not every browser does.
function revealTarget() {
  const target = document.getElementById(location.hash.slice(1));
  const folded = target?.closest("details:not([open])");
  if (folded) {
    folded.open = true;
    target.scrollIntoView();
  }
}
addEventListener("DOMContentLoaded", revealTarget);
addEventListener("hashchange", revealTarget);

// The theme gives some controls a hidden name that differs from the words on them.
addEventListener("DOMContentLoaded", () => {
  for (const control of document.querySelectorAll("summary, .search-button-field")) {
    control.removeAttribute("aria-label");
  }
  for (const button of document.querySelectorAll(".theme-switch-button")) {
    button.title = button.getAttribute("aria-label");
    button.removeAttribute("aria-label");
  }
});

// What scrolls sideways must take the focus, or a keyboard cannot scroll it.
function markWhatScrolls() {
  for (const box of document.querySelectorAll("article :is(.output, pre, mjx-container)")) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }
}
addEventListener("load", () => Promise.resolve(window.MathJax?.startup?.promise).then(markWhatScrolls));
addEventListener("resize", markWhatScrolls);
addEventListener("toggle", markWhatScrolls, true);
