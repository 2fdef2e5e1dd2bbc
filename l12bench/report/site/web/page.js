// Every choice lives in the address. A control only changes the address, and the page follows it.
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const chosen = () => new URLSearchParams(location.hash.includes("=") ? location.hash.slice(1) : "");
const followers = [];
const boxes = all("#picker input");
let unpicked = new Set();

function element(tag, text, parent) {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
}

function follow() {
  const choices = chosen();
  for (const follower of followers) follower(choices);
}

// Each key gets a value, a list of them, or null. `control` stays where it is on the screen.
function choose(changes, control, isMinor = false) {
  const choices = chosen();
  for (const [key, values] of Object.entries(changes)) {
    choices.delete(key);
    for (const value of [values ?? []].flat()) choices.append(key, value);
  }
  if (`${choices}` === `${chosen()}`) return;
  history[isMinor ? "replaceState" : "pushState"](null, "", `#${choices}`);
  // The bar of controls floats, so what must stay still is the topic under it.
  const inBar = control.closest(".controls");
  const isSeen = (topic) => topic.getBoundingClientRect().bottom > inBar.getBoundingClientRect().bottom + 40;
  const anchor = (inBar && all(".topic").find(isSeen)) || control;
  const before = anchor.getBoundingClientRect().top;
  document.body.style.minHeight = `${2 * document.body.scrollHeight}px`; // a shorter page would jump
  follow();
  scrollBy(0, anchor.getBoundingClientRect().top - before);
  document.body.style.minHeight = `${scrollY + innerHeight}px`;
}

// Sets a menu to a value, or else to its first, and returns what it shows.
function setMenu(menu, value) {
  menu.selectedIndex = Math.max([...menu.options].findIndex((option) => option.value === value), 0);
  return menu.value;
}

// Shows the switch for these standings alone, and returns the one in force.
function offerStandings(held, choices) {
  const standing = held.includes(choices.get("standing")) ? choices.get("standing") : held[0];
  for (const radio of all(".switch input")) {
    radio.parentElement.hidden = !held.includes(radio.value);
    radio.checked = radio.value === standing;
    radio.closest(".switch").hidden = new Set(held).size < 2;
  }
  return standing;
}

function followMenus(choices) {
  for (const menu of all(".topic > select")) {
    setMenu(menu, choices.get(menu.name));
    all(".view", menu.parentElement).forEach((view, k) => (view.hidden = k !== menu.selectedIndex));
  }
}

function followStanding(choices) {
  const parts = all(".view:not([hidden]) [data-standing]");
  const standing = offerStandings(parts.map((part) => part.dataset.standing), choices);
  for (const part of parts) part.hidden = part.dataset.standing !== standing;
}

// The address lists the solvers that are hidden or, if that is shorter, the only ones shown.
function followPicker(choices) {
  const isPicked = (name) => (choices.has("only") ? choices.getAll("only").includes(name) : !choices.getAll("hide").includes(name));
  for (const box of boxes) box.checked = isPicked(box.value);
  unpicked = new Set(boxes.filter((box) => !box.checked).map((box) => box.value));
  for (const part of all("[data-solver]")) {
    if (part.hidden !== unpicked.has(part.dataset.solver)) part.hidden = !part.hidden;
  }
  byId("picked").textContent = `${unpicked.size ? `${boxes.length - unpicked.size} of` : "all"} ${boxes.length}`;
  for (const panel of all(".panel")) {
    panel.classList.toggle("changed", panel.querySelector(".map [hidden], .tiles > [hidden]") !== null);
  }
}

function pick(isWanted, control) {
  const [on, off] = [true, false].map((want) => boxes.filter((box) => isWanted(box) === want).map((box) => box.value));
  choose(on.length < off.length ? { only: on.length ? on : "", hide: null } : { only: null, hide: off }, control);
}

const wordsOf = (text) => text.toLowerCase().match(/[\p{L}\p{N}]+(?:\.\d+)?/gu) ?? [];

// Each word that is typed must begin a word of the problem's. A number must match whole.
function followSearch(choices) {
  const [field, menus, entries] = [byId("search").q, all("#search select"), all(".entries li")];
  field.value = choices.get("q") ?? "";
  for (const menu of menus) setMenu(menu, choices.get(menu.name));
  const query = field.value.replace(/(\d)x(?=\d)/g, "$1 ").replace(/\b(no|without) noise\b/gi, "noiseless");
  for (const entry of entries) {
    const words = wordsOf(entry.dataset.words);
    const isThere = (wanted) => words.some((word) => (/^[\d.]+$/.test(wanted) ? word === wanted : word.startsWith(wanted)));
    const fits = (menu) => ["", entry.dataset[menu.name]].includes(menu.value);
    entry.hidden = !(wordsOf(query).every(isThere) && menus.every(fits));
  }
  const found = entries.filter((entry) => !entry.hidden).length;
  byId("found").textContent = found ? `${found} of ${entries.length} problems.` : "No problem matches. Try fewer words.";
}

// A link to another page keeps the standing.
function followLinks(choices) {
  const kept = choices.has("standing") ? `#${new URLSearchParams({ standing: choices.get("standing") })}` : "";
  for (const link of all("main a[href*='.html']:not([download])")) {
    const [address, hash = ""] = link.getAttribute("href").split("#");
    if (/^(standing=|$)/.test(hash) && link.hash !== kept) link.href = address + kept;
  }
}

followers.push(followMenus);
if (!byId("pair")) followers.push(followStanding);
if (boxes.length) followers.push(followPicker);
if (byId("search")) followers.push(followSearch);
if (document.querySelector(".switch")) followers.push(followLinks);

addEventListener("change", ({ target }) => {
  if (boxes.includes(target)) pick((box) => box.checked, target);
  else if (target.matches("select, .switch input")) choose({ [target.name]: target.value || null }, target);
});
for (const button of all("#picker button")) {
  button.onclick = () => pick((box) => ({ all: true, paper: "paper" in box.dataset })[button.value] ?? false, button);
}
for (const form of all("form")) {
  form.onsubmit = (event) => {
    event.preventDefault();
    if (!form.id) location.href = `${form.getAttribute("action")}#${new URLSearchParams({ q: form.q.value })}`;
  };
}
if (byId("search")) {
  const field = byId("search").q;
  let isTyping = false; // one search is one step of Back, however many keys it took
  field.oninput = () => {
    choose({ q: field.value || null }, field, isTyping);
    isTyping = true;
  };
  field.onblur = () => (isTyping = false);
  addEventListener("popstate", field.onblur);
}
if (boxes.length) {
  const picker = byId("picker");
  addEventListener("click", ({ target }) => (picker.open &&= picker.contains(target)));
  picker.onkeydown = ({ key }) => {
    if (key !== "Escape") return;
    picker.open = false;
    picker.firstElementChild.focus();
  };
}
document.querySelector(".skip").onclick = (event) => {
  event.preventDefault(); // its own address would replace the choices
  byId("content").focus();
};
addEventListener("popstate", follow);
queueMicrotask(follow); // once the other scripts have added their followers
