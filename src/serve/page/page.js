// Nothing from the server is ever parsed as HTML: it reaches the page only as text nodes.

const STATUS_MILLISECONDS = 2000;
// How many steps of a derivation are open at first. The others are made when they are opened.
const OPEN_STEPS = 40;

const byId = (id) => document.getElementById(id);
const text = byId("text");

let examples = [];
let prefixes = [];
let version = null;
// The name of the served query that is chosen, in place of the editor's text.
let servedQuery = null;
let pending = null;

function make(name, properties, ...children) {
  const element = Object.assign(document.createElement(name), properties);
  element.append(...children);
  return element;
}

// A new request ends the one before, and so the server's work on it.
async function post(path, body) {
  pending?.abort();
  const own = (pending = new AbortController());
  byId("stop").hidden = false;
  try {
    const headers = { "Content-Type": "application/json" };
    const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(body), signal: own.signal });
    if (!response.ok) return await response.json();
    return body.format ? { file: await response.blob() } : await response.json();
  } catch (cause) {
    if (own !== pending) return null;
    return { error: { text: own.signal.aborted ? "stopped" : `error: the server does not answer (${cause.message})` } };
  } finally {
    if (own === pending) byId("stop").hidden = true;
  }
}

function question() {
  const filled = [...byId("parameters").querySelectorAll("input")].filter((input) => input.value !== "");
  const parameters = Object.fromEntries(filled.map((input) => [input.name, input.value]));
  if (servedQuery !== null) return { language: "served", text: servedQuery, parameters };
  return { language: byId("language").value, text: text.value, parameters };
}

async function run() {
  const asked = question();
  byId("count").textContent = "Running…";
  for (const id of ["answers", "downloads"]) byId(id).replaceChildren();
  byId("why").hidden = true;
  showReports([], "error");
  const started = performance.now();
  const result = await post("page/run", asked);
  if (!result) return;
  byId("count").textContent = "";
  if (result.error) return showReports([result.error], "error");
  showParameters(result.parameters);
  if (!result.rows) {
    byId("count").textContent = "Give each parameter a value.";
    return [...byId("parameters").querySelectorAll("input")].find((input) => input.value === "")?.focus();
  }
  showReports(result.warnings, "warning");
  showAnswers(asked, result, Math.round(performance.now() - started));
}

function showParameters(names) {
  const old = [...byId("parameters").querySelectorAll("input")];
  if (names.join() === old.map((input) => input.name).join()) return;
  const input = (name) => old.find((it) => it.name === name) ?? make("input", { name, spellcheck: false });
  byId("parameters").replaceChildren(...names.map((name) => make("label", {}, name, input(name))));
}

// The offsets of the word at a line and a column, which counts characters from 1.
function wordAt([line, column]) {
  const lines = text.value.split("\n");
  const before = [...lines.slice(0, line - 1), [...(lines[line - 1] ?? "")].slice(0, column - 1).join("")];
  const start = Math.min(before.join("\n").length, text.value.length);
  return [start, start + (text.value.slice(start).match(/^(?:[\p{L}\p{N}_:$?@-]+|.)/u)?.[0].length ?? 0)];
}

function showReports(reports, kind) {
  byId("reports").replaceChildren(...reports.map((it) => make("pre", { className: `report ${kind}` }, it.text)));
  const place = reports.find((it) => it.place)?.place;
  if (!place) return byId("marks").replaceChildren();
  const [start, end] = wordAt(place);
  const mark = make("mark", { className: kind }, text.value.slice(start, end) || " ");
  // The padding lets the marks scroll as far as the text does beside its scroll bars.
  byId("marks").replaceChildren(text.value.slice(0, start), mark, text.value.slice(end), "\n\n\n");
  if (kind === "error") {
    text.focus();
    text.setSelectionRange(start, start);
    text.scrollTop = mark.offsetTop - text.clientHeight / 2;
  }
  followScroll();
}

function followScroll() {
  byId("marks").scrollTo(text.scrollLeft, text.scrollTop);
}

function shortened(name) {
  const fits = ([, namespace]) => name.startsWith(namespace) && /^[\w.-]+$/.test(name.slice(namespace.length));
  const [prefix, namespace] = prefixes.find(fits) ?? [];
  return namespace ? `${prefix}:${name.slice(namespace.length)}` : name;
}

function cell(value) {
  if (!value) return make("td");
  if (!value.tag) return make("td", { title: value.text }, shortened(value.text));
  const language = value.tag.includes(":") ? [] : [make("small", {}, ` @${value.tag}`)];
  return make("td", { title: value.tag }, value.text, ...language);
}

function showAnswers(asked, { version, count, columns, rows, formats }, milliseconds) {
  const shown = rows.length < count ? `, of which the first ${rows.length.toLocaleString("en")} are shown` : "";
  byId("count").textContent = `${count.toLocaleString("en")} answer${count === 1 ? "" : "s"} in ${milliseconds} ms${shown}`;
  const button = (format) => make("button", { onclick: () => download(asked, format) }, format);
  byId("downloads").replaceChildren("Download", ...formats.map(button));
  const row = (cells, position) => {
    const element = make("tr", {}, ...cells.map(cell));
    if (position >= count) return element;
    const explain = () => why({ ...asked, answer: [version, position] }, element);
    return Object.assign(element, { tabIndex: 0, onclick: explain, onkeydown: (event) => event.key === "Enter" && explain() });
  };
  const head = make("thead", {}, make("tr", {}, ...columns.map((name) => make("th", {}, name))));
  const hint = count > 0 ? [make("p", { id: "hint" }, "Click an answer to see how it follows.")] : [];
  byId("answers").replaceChildren(make("table", {}, head, make("tbody", {}, ...rows.map(row))), ...hint);
}

async function download(asked, format) {
  const result = await post("page/run", { ...asked, format });
  if (result?.error) showReports([result.error], "error");
  if (!result?.file) return;
  const link = make("a", { href: URL.createObjectURL(result.file), download: `answers.${format}` });
  link.click();
  URL.revokeObjectURL(link.href);
}

async function why(asked, row) {
  for (const other of row.parentNode.children) other.ariaSelected = String(other === row);
  byId("why").hidden = false;
  byId("derivation").replaceChildren("Searching…");
  const result = await post("page/why", asked);
  if (!result) return;
  const shown = result.error ? make("pre", { className: "report error" }, result.error.text) : tree(result);
  byId("derivation").replaceChildren(shown);
  byId("why").scrollIntoView({ block: "nearest" });
}

function tree({ roots, steps }) {
  let open = OPEN_STEPS;
  const list = (numbers) => make("ul", {}, ...numbers.map((number) => make("li", {}, branch(steps[number]))));
  const branch = ({ fact, reason, premises }) => {
    const line = [make("code", {}, fact), make("span", { className: "reason" }, reason)];
    if (premises.length === 0) return make("div", { className: "leaf" }, ...line);
    const details = make("details", { open: open-- > 0 }, make("summary", {}, ...line));
    const fill = () => details.open && details.children.length === 1 && details.append(list(premises));
    details.addEventListener("toggle", fill);
    fill();
    return details;
  };
  return list(roots);
}

function choose(example) {
  servedQuery = example.language === "served" ? example.text : null;
  text.readOnly = servedQuery !== null;
  byId("language").value = text.readOnly ? "rdd" : example.language;
  text.value = text.readOnly ? `% This runs the query ${servedQuery} of the served files.\n% Programs get it at query/${servedQuery}` : example.text;
  showParameters([]);
  return run();
}

async function loadExamples() {
  const found = await (await fetch("page/examples")).json();
  if (found.error) throw new Error(found.error.text);
  ({ examples, prefixes } = found);
  prefixes.push(["rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"], ["rdfs", "http://www.w3.org/2000/01/rdf-schema#"], ["owl", "http://www.w3.org/2002/07/owl#"]);
  const options = examples.map((example, value) => make("option", { value }, example.title));
  byId("examples").replaceChildren(make("option", { value: "", disabled: true, selected: true }, "Examples…"), ...options);
  if (text.value === "" && examples.length > 0) {
    byId("examples").value = 0;
    choose(examples[0]);
  }
}

async function followFiles() {
  try {
    const status = await (await fetch("page/status")).json();
    byId("summary").textContent = status.summary;
    byId("failure").hidden = !status.failure;
    byId("failure").textContent = `The files have a fault, so their last good state is served.\n${status.failure}`;
    if (status.version !== version) await loadExamples();
    version = status.version;
  } catch {
    byId("summary").textContent = "the server does not answer";
  }
  setTimeout(followFiles, STATUS_MILLISECONDS);
}

byId("run").onclick = run;
byId("stop").onclick = () => pending.abort();
byId("close").onclick = () => (byId("why").hidden = true);
byId("examples").onchange = (event) => choose(examples[event.target.value]);
byId("language").onchange = () => {
  if (text.readOnly) text.value = "";
  [servedQuery, text.readOnly, byId("examples").value] = [null, false, ""];
};
text.onscroll = followScroll;
text.oninput = () => {
  byId("marks").replaceChildren();
  byId("examples").value = "";
};
document.onkeydown = (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey || event.target.matches("input"))) return;
  event.preventDefault();
  run();
};
followFiles();
