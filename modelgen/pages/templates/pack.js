// A long list shows a few hundred rows at a time, so that the largest workbook's page stays quick.
const ROWS_AT_A_TIME = 200;

for (const listing of document.querySelectorAll(".listing")) {
  const [filter, more] = [listing.querySelector("input"), listing.querySelector("button")];
  if (!filter) continue;
  const rows = [...listing.querySelector("tbody").rows];
  let texts, limit = ROWS_AT_A_TIME;
  const show = () => {
    texts ??= rows.map((row) => row.textContent.toLowerCase());
    const words = filter.value.toLowerCase().split(/\s+/);
    let matches = 0;
    rows.forEach((row, index) => {
      row.hidden = !words.every((word) => texts[index].includes(word)) || ++matches > limit;
    });
    more.hidden = matches <= limit;
  };
  filter.addEventListener("input", () => { limit = ROWS_AT_A_TIME; show(); });
  more.addEventListener("click", () => { limit += 5 * ROWS_AT_A_TIME; show(); });
}
