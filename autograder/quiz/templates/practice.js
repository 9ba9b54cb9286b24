"use strict";
const byId = (id) => document.getElementById(id);
const { kinds, causes } = JSON.parse(byId("data").textContent);

// As in exercises/quiz/terms.py.
const OPERATIONS = {
  "+": (a, b) => a + b,
  "−": (a, b) => a - b,
  "×": (a, b) => a * b,
  "/": (a, b) => a / b,
  "^": Math.pow,
  exp: Math.exp,
  ln: Math.log,
  "√": Math.sqrt,
  max: Math.max,
  best: (...values) => values.indexOf(Math.max(...values)),
  pick: (choice, ...values) => values[choice],
};
const MARKS = { right: "✓", follows: "↳", wrong: "✗" };
let problem, fields;

function evaluate(formula, blanks) {
  if (!Array.isArray(formula)) return formula;
  const [operation, ...operands] = formula;
  if (operation === "blank") return blanks[operands[0]];
  return OPERATIONS[operation](...operands.map((operand) => evaluate(operand, blanks)));
}

// null if the blank is empty, and NaN if it holds no number.
function entered(field) {
  if (field.tagName === "SELECT") return field.selectedIndex ? field.selectedIndex - 1 : null;
  const typed = field.value.normalize("NFKC").trim().replace(/[−–]/g, "-").replace(/,/g, ".");
  if (!typed) return null;
  const parts = typed.replace(/\s*[x×*]\s*10\s*(?:\^|\*\*)?\s*\(?(-\d+)\)?/g, "e$1").split(/[/⁄]/);
  const [top, bottom = 1] = parts.map((part) => (part.trim() ? Number(part) : NaN));
  return parts.length > 2 ? NaN : top / bottom;
}

// Whether a value passes for `target` at step k, by that step's tolerance in proportion.
function near(k, value, target) {
  return Math.abs(value - target) <= problem.shares[k] * Math.abs(target);
}

function blanksIn(formula) {
  if (!Array.isArray(formula)) return [];
  return formula[0] === "blank" ? [formula[1]] : formula.flatMap(blanksIn);
}

// The known mistakes that give this entry. A choice tells of one only together with the rest of its table.
function mistakesAt(k, entries) {
  const together = problem.choices.find((steps) => steps.includes(k)) ?? [k];
  const fits = (values, step) =>
    entries[step] !== null && near(step, entries[step], values[step] ?? problem.values[step]);
  // If the learner worked from other numbers than the mistake does, a match is a coincidence.
  const sources = blanksIn(problem.formulas[k]).filter((step) => entries[step] !== null);
  const found = problem.mistakes.filter(([, values]) =>
    [...together, ...sources.filter((step) => values[step] !== null)].every((step) => fits(values, step)));
  const agreement = ([, values]) => entries.filter((_, step) => fits(values, step)).length;
  const most = Math.max(...found.map(agreement));
  return found.filter((mistake) => agreement(mistake) === most).map(([cause]) => causes[cause]);
}

// `named` holds the mistakes of earlier steps. A cell that only carries one on is not blamed for it again.
function judge(k, entries, own, named) {
  if (entries[k] === null) return [];
  if (Number.isNaN(entries[k])) return ["wrong", "Type a number, such as 0.0384 or 3/8."];
  if (near(k, entries[k], problem.values[k])) return ["right"];
  const known = mistakesAt(k, entries);
  const news = known.some((cause) => named.has(cause)) ? "" : known.join(" Or: ");
  known.forEach((cause) => named.add(cause));
  if (near(k, entries[k], evaluate(problem.formulas[k], own))) {
    return ["follows", `Right, given your own earlier answers. Mend those first. ${news}`];
  }
  if (known.length) return ["wrong", known.join(" Or: ")];
  const nearly = fields[k].tagName === "INPUT" && Math.abs(entries[k] / problem.values[k] - 1) < 0.03;
  return ["wrong", nearly ? "Close, but not right. Did you keep three significant digits?" : "Not right."];
}

function check(asked) {
  const entries = fields.map(entered);
  const own = [];  // an empty blank counts as worked on from the others
  entries.forEach((entry, k) => own.push(Number.isFinite(entry) ? entry : evaluate(problem.formulas[k], own)));
  const notes = new Map(), named = new Set();
  let right = 0;
  fields.forEach((field, k) => {
    const [verdict = "", note] = judge(k, entries, own, named);
    field.className = verdict;
    field.setAttribute("aria-invalid", verdict === "wrong" || verdict === "follows");
    field.nextElementSibling.className = `mark ${verdict}`;
    field.nextElementSibling.textContent = MARKS[verdict] ?? "";
    right += verdict === "right";
    if (note) notes.set(note, [verdict, [...(notes.get(note)?.[1] ?? []), field.getAttribute("aria-label")]]);
  });
  const lines = [...notes].map(([note, [verdict, labels]]) => line(verdict, `${labels.join(", ")}: `, note));
  if (right === fields.length) lines.push(line("right", `All ${right} are right.`));
  else if (asked || entries.some((entry) => entry !== null)) lines.push(line("", `${right} of ${fields.length} right.`));
  byId("feedback").replaceChildren(...lines);
}

function line(verdict, text, html = "") {
  const paragraph = Object.assign(document.createElement("p"), { className: verdict, innerHTML: html });
  paragraph.prepend(MARKS[verdict] ? `${MARKS[verdict]} ${text}` : text);
  return paragraph;
}

function reveal(open) {
  byId("solution").hidden = !open;
  byId("solution").innerHTML = open ? problem.solution : "";
  byId("reveal").setAttribute("aria-expanded", open);
}

// Each kind begins at a random problem, and none comes again until all have been seen.
function another() {
  const kind = kinds[byId("kind").selectedIndex];
  kind.at = ((kind.at ?? Math.floor(Math.random() * kind.problems.length)) + 1) % kind.problems.length;
  problem = kind.problems[kind.at];
  const number = Object.assign(document.createElement("small"), { textContent: `no. ${kind.at + 1}` });
  byId("title").replaceChildren(`${kind.title} `, number);
  byId("question").innerHTML = problem.question;
  fields = problem.values.map((_, k) => byId(`step${k}`));
  const signed = problem.values.some((value) => value < 0);  // a phone's number pad may have no minus
  for (const field of fields) {
    Object.assign(field, { inputMode: signed ? "text" : "decimal", autocomplete: "off" });
    field.after(document.createElement("span"));
  }
  reveal(false);
  check(false);
}

// #viterbi chooses a kind, and #03-decoding a chapter's first.
function followAddress() {
  const wanted = location.hash.slice(1);
  const at = kinds.findIndex((kind) => [kind.name, kind.chapter].map(encodeURI).includes(wanted));
  if (at >= 0) byId("kind").selectedIndex = at;
  another();
}

for (const chapter of new Set(kinds.map((kind) => kind.chapter))) {
  const group = Object.assign(document.createElement("optgroup"), { label: chapter });
  group.append(...kinds.filter((kind) => kind.chapter === chapter).map((kind) => new Option(kind.title, kind.name)));
  byId("kind").append(group);
}
byId("kind").onchange = another;
byId("question").onchange = () => check(false);
byId("question").onkeydown = (event) => {
  if (event.key === "Enter") check(true);
};
byId("check").onclick = () => check(true);
byId("reveal").onclick = () => reveal(byId("solution").hidden);
byId("another").onclick = () => {
  another();
  byId("title").focus();
};
window.onhashchange = followAddress;
followAddress();
byId("asleep").remove();
document.querySelector("main").hidden = false;
