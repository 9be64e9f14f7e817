function reveal(rows, row) {
  if (row) rows.scrollTop = row.offsetTop - rows.clientHeight / 3;
}

// Marks all that belongs to a source line, and scrolls to it everywhere but where it was chosen.
function choose(line, origin) {
  for (const rows of document.querySelectorAll(".code .rows")) {
    for (const row of rows.children) row.classList.toggle("chosen", row.dataset.line === line);
    if (!rows.contains(origin)) reveal(rows, rows.querySelector(".chosen"));
  }
}

document.addEventListener("click", (event) => {
  const row = event.target.closest("[data-line]");
  if (row) choose(row.dataset.line, row);
});
addEventListener("hashchange", () => choose(location.hash.slice(1), null));

for (const rows of document.querySelectorAll(".rows")) reveal(rows, rows.querySelector(".differs"));
choose(location.hash.slice(1) || document.querySelector(".finding a")?.dataset.line || "", null);
