// What the pages do beyond links and forms: live regions, confirmations and downloads.

const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
document.cookie = `sipwrapper_zone=${zone}; path=/; max-age=31536000; samesite=lax`;

const all = (selector, root = document) => [...root.querySelectorAll(selector)];

// On a narrow screen each cell is shown with its column's name.
function labelCells(root) {
  for (const table of all("table:has(thead)", root)) {
    const names = all("thead th", table).map((head) => head.innerText.trim());
    for (const row of all("tbody tr", table)) {
      [...row.cells].forEach((cell, index) => (cell.dataset.label = names[index] ?? ""));
    }
    table.classList.add("labelled");
  }
}

// A link marked data-download is followed once, however often the page is shown.
function download(root) {
  for (const link of all("a[data-download]", root)) {
    if (!sessionStorage.getItem(link.dataset.download)) {
      sessionStorage.setItem(link.dataset.download, "done");
      link.click();
    }
  }
}

function isInUse(region) {
  const selection = getSelection();
  return region.matches(":active") || (!selection.isCollapsed && selection.containsNode(region, true));
}

function replace(region, fresh) {
  const controls = "a, button, summary, input, select";
  const focused = region.contains(document.activeElement) && document.activeElement;
  const twin = focused && all(controls, fresh).find((it) => it.isEqualNode(focused));
  for (const { id } of all("details[id][open]", region)) {
    fresh.querySelector(`#${CSS.escape(id)}`)?.setAttribute("open", "");
  }
  region.replaceWith(fresh);
  if (twin) twin.focus({ preventScroll: true });
  labelCells(fresh);
  download(fresh);
}

// What each live region last got, so that an unchanged one is left alone.
const shown = new Map();

async function refresh(id) {
  const region = document.getElementById(id);
  const answer = await fetch(region.dataset.source, { headers: { "X-Live": "1" } });
  if (answer.redirected) return location.assign(answer.url);
  if (!answer.ok) throw new Error(answer.statusText);
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  const fresh = page.getElementById(id);
  if (!fresh) region.remove();
  else if (shown.get(id) !== fresh.outerHTML && !isInUse(region)) {
    shown.set(id, fresh.outerHTML);
    replace(region, fresh);
  }
}

// A region is read again every data-live seconds, until it comes back without that attribute.
async function keepLive(id) {
  const seconds = () => Number(document.getElementById(id)?.dataset.live);
  const notice = document.getElementById("stale");
  while (seconds()) {
    await new Promise((resume) => setTimeout(resume, seconds() * 1000));
    const toggle = document.querySelector(`input[data-toggles="${id}"]`);
    if (document.hidden || toggle?.checked === false) continue;
    notice.hidden = await refresh(id).then(() => true, () => false);
  }
}

document.addEventListener("submit", (event) => {
  const { target: form, submitter: button } = event;
  const question = button?.dataset.confirm ?? form.dataset.confirm;
  if (form.ariaBusy || (question && !confirm(question))) return event.preventDefault();
  if (form.method === "post" && !("file" in form.dataset)) form.ariaBusy = "true";
});

document.addEventListener("change", ({ target: box }) => {
  if (box.dataset.toggles) sessionStorage.setItem(box.dataset.toggles, box.checked);
  if (box.dataset.checks) {
    all(`input[name="${box.dataset.checks}"]`).forEach((it) => (it.checked = box.checked));
  }
});

addEventListener("pageshow", () => all("form[aria-busy]").forEach((it) => (it.ariaBusy = null)));

for (const box of all("input[data-toggles]")) {
  box.checked = JSON.parse(sessionStorage.getItem(box.dataset.toggles)) ?? box.checked;
}
all("[data-live]").forEach((region) => shown.set(region.id, region.outerHTML));
labelCells(document);
download(document);
all("[data-live]").forEach(({ id }) => keepLive(id));
const current = document.querySelector("nav [aria-current]");
current?.parentElement.scrollTo(
  current.offsetLeft - (innerWidth - current.offsetWidth) / 2,
  current.offsetTop - innerHeight / 2,
);
// After a refused form, the address is the page's again, so that a reload sends nothing.
if (document.body.dataset.address) history.replaceState(null, "", document.body.dataset.address);
const faulty = document.querySelector("[aria-invalid]");
faulty?.closest("details")?.setAttribute("open", "");
faulty?.focus();
