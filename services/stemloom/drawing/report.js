// Names reach the page through textContent alone, so that they stay text.
const MOST_COUNTERPARTS_NAMED = 3;
const tip = document.getElementById("tip");
let lit = [];

function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  element.textContent = text;
  return element;
}

function setUp(section) {
  const { strands, discs } = JSON.parse(section.querySelector("script").textContent);
  const letters = strands.map((strand) => strand.sequence.replaceAll("-", ""));
  const shownAs = new Map();

  function standFor(element, row, position) {
    const base = `${row}:${position}`;
    element.dataset.base = base;
    shownAs.set(base, [...(shownAs.get(base) ?? []), element]);
  }

  function light(row, position, role) {
    for (const element of shownAs.get(`${row}:${position}`) ?? []) {
      element.classList.add(role);
      lit.push(element);
    }
    return `${letters[row][position - strands[row].start]}${position + 1}`;
  }

  function describe(row, position) {
    const { name, start, partners, columns } = strands[row];
    const [partner, column] = [partners[position - start], columns[position - start]];
    const counterparts = strands.flatMap((other, index) => {
      const at = index === row || column < 0 ? -1 : other.columns.indexOf(column);
      return at < 0 ? [] : `${light(index, other.start + at, "counterpart")} of ${other.name}`;
    });
    const named = counterparts.slice(0, MOST_COUNTERPARTS_NAMED).join(", ") || "none";
    const more = counterparts.length > MOST_COUNTERPARTS_NAMED ? ", …" : "";
    return [
      `${light(row, position, "pointed")} of ${name}`,
      partner < 0 ? "unpaired" : `partner: ${light(row, partner, "partner")}`,
      ...(strands.length > 1 ? [`counterpart: ${named}${more}`] : []),
    ].join("\n");
  }

  for (const part of strands.length > 2 ? ["sequence"] : ["sequence", "structure"]) {
    strands.forEach((strand, row) => {
      if (!strand[part]) return;
      const line = add(section.querySelector(".strands"), "div");
      add(line, "b", strand.name);
      let position = strand.start;
      for (const symbol of strand[part]) {
        const span = add(line, "span", symbol);
        if (symbol !== "-") standFor(span, row, position++);
      }
    });
  }

  section.querySelectorAll("figure").forEach((figure, index) => {
    figure.querySelector("a").href = figure.querySelector("image").href.baseVal;
    for (const [row, position, cx, cy, r] of discs[index].filter(([row]) => strands[row])) {
      const circle = add(figure.querySelector("svg"), "circle");
      Object.entries({ cx, cy, r }).forEach((attribute) => circle.setAttribute(...attribute));
      standFor(circle, row, position);
    }
  });

  function point({ target, clientX, clientY }) {
    lit.forEach((element) => element.removeAttribute("class"));
    lit = [];
    tip.hidden = !target.dataset.base;
    if (tip.hidden) return;
    tip.textContent = describe(...target.dataset.base.split(":").map(Number));
    tip.style.left = `${Math.max(0, Math.min(clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${Math.min(clientY + 18, innerHeight - tip.offsetHeight)}px`;
  }
  section.addEventListener("mouseover", point);
  section.addEventListener("mouseleave", point);
}

document.querySelectorAll("section").forEach(setUp);
