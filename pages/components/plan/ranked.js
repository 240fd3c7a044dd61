// The ranked list. It and the map point at each other's sites through events on the window.
export default function ({ data, parentElement, setTriggerValue }) {
  const list = parentElement.querySelector(".ugs-ranked");
  const point = (site) => window.dispatchEvent(new CustomEvent("ugs-list-points", { detail: site }));
  const mark = (site) => {
    const own = [...list.children].filter((row) => row.classList.toggle("pointed", row.dataset.site === site));
    if (own.length) list.scrollTop = own[0].offsetTop - list.clientHeight / 3;
    return own[0];
  };

  const contents = JSON.stringify(data.rows);
  if (list.contents !== contents) {
    list.contents = contents;
    const focused = list.contains(document.activeElement) ? document.activeElement.dataset : null;
    list.replaceChildren(...data.rows.map(([site, project, group, ...cells], number) => {
      const row = document.createElement("button");
      Object.assign(row.dataset, { site, project });
      if (group && group !== data.rows[number - 1]?.[2]) row.dataset.heading = group;
      row.tabIndex = -1;
      for (const cell of cells) row.appendChild(document.createElement("span")).textContent = cell;
      return row;
    }));
    // The rows fill in while someone may be moving through them by keyboard.
    const same = [...list.children].find(({ dataset }) => dataset.site === focused?.site && dataset.project === focused.project);
    const current = same || mark(data.last) || list.firstChild;
    if (current) current.tabIndex = 0;
    if (focused) current?.focus();
  }
  list.ariaLabel = data.label;

  list.onclick = ({ target }) => {
    const row = target.closest("button");
    if (row) setTriggerValue("opened", { site: row.dataset.site, project: row.dataset.project });
  };
  list.onmouseover = ({ target }) => point(target.closest("button")?.dataset.site);
  list.onmouseleave = () => point(null);
  // One tab stop; the arrows move within it.
  list.onkeydown = (event) => {
    const next = { ArrowDown: event.target.nextSibling, ArrowUp: event.target.previousSibling }[event.key];
    if (!next) return;
    event.preventDefault();
    [event.target.tabIndex, next.tabIndex] = [-1, 0];
    next.focus();
    point(next.dataset.site);
  };
  const follow = ({ detail }) => mark(detail);
  window.addEventListener("ugs-map-points", follow);
  return () => window.removeEventListener("ugs-map-points", follow);
}
