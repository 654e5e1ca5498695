const filters = document.getElementById("filters");
const findings = [...document.querySelectorAll(".finding")];
const marksOf = (finding) => document.querySelectorAll(`svg a[href="#${finding.id}"]`);

function applyFilters() {
  const chosen = new FormData(filters);
  const words = chosen.get("words").toLowerCase().split(/\s+/);
  for (const finding of findings) {
    const text = finding.textContent.toLowerCase();
    finding.hidden = !(
      chosen.getAll("severity").includes(finding.dataset.severity) &&
      ["", finding.dataset.rule].includes(chosen.get("rule")) &&
      words.every((word) => text.includes(word))
    );
    for (const mark of marksOf(finding)) mark.toggleAttribute("hidden", finding.hidden);
  }
  for (const notice of document.querySelectorAll(".nothing")) {
    notice.hidden = notice.parentElement.querySelector(".finding:not([hidden])") !== null;
  }
  const shown = findings.filter((finding) => !finding.hidden).length;
  document.getElementById("shown").value = `${shown} of ${findings.length} shown`;
}

for (const finding of findings) {
  for (const event of ["mouseenter", "mouseleave"]) {
    finding.addEventListener(event, () => {
      for (const mark of marksOf(finding)) mark.classList.toggle("lit", event === "mouseenter");
    });
  }
}
filters.addEventListener("input", applyFilters);
filters.addEventListener("submit", (event) => event.preventDefault());
applyFilters();
