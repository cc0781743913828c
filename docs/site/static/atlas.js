// The atlas as a table that can be filtered. atlas_page.py writes ATLAS_ROWS, and each setting's details.
"use strict";

const atlas = (() => {
  const FILTERS = { family: "family", M: "M", N: "N", csit: "CSIT", status: "status" };
  const HEADINGS = ["family", "M", "N", "CSIT", "found", "linear bound", "bound", "status"];
  const ROWS_AT_FIRST = 20;
  const folder = new URL("atlas/", document.currentScript.src);
  const waiting = new Map(); // by a setting's name, the element that its details will fill

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function download(text, name, words) {
    const href = URL.createObjectURL(new Blob([text], { type: "text/plain" }));
    return element("a", { href, download: name }, words);
  }

  function section(title, link, text, className) {
    const heading = element("p", {}, element("strong", {}, title), " ", link);
    return element("div", { className }, heading, element("pre", {}, text));
  }

  // The script of a setting calls this once it has loaded.
  function showDetails(entry) {
    const stem = entry.setting.replaceAll(/[=,]/g, "").replaceAll(" ", "-");
    const parts = [];
    if (entry.scheme === null) {
      parts.push(element("p", {}, "No scheme was found that delivers a symbol."));
    } else {
      const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
      const size = `${counted(entry.symbols, "symbol")} in ${counted(entry.slots, "slot")}`;
      const link = download(entry.scheme, `${stem}.scheme`, "Download the file");
      parts.push(section(`Scheme: ${size}, ${entry.verdict}.`, link, entry.scheme, "scheme"));
    }
    for (const [key, value, schemes] of [
      ["linear_converse", entry.linear_bound, "linear schemes"],
      ["converse", entry.upper_bound, "any scheme"],
    ]) {
      if (entry[key] === null) continue;
      const certificate = JSON.stringify(entry[key].certificate);
      const link = download(certificate, `${stem}-${key}.json`, "Download the certificate");
      parts.push(section(`Converse: at most ${value} for ${schemes}.`, link, entry[key].proof, key));
    }
    waiting.get(entry.setting).replaceChildren(...parts);
  }

  function detailsRow(row) {
    const box = element("div", {}, "Loading…");
    waiting.set(row.setting, box);
    const script = element("script", { src: new URL(`${ATLAS_ROWS.indexOf(row)}.js`, folder) });
    script.onerror = () => box.replaceChildren(`${script.src} could not be loaded.`);
    document.head.append(script);
    return element("tr", { className: "details" }, element("td", { colSpan: HEADINGS.length }, box));
  }

  function tableRow(row) {
    const button = element("button", { ariaExpanded: "false", title: row.setting }, row.family);
    const cells = [button, row.M, row.N, row.csit, row.dof, row.linear_bound, row.upper_bound, row.status];
    const line = element("tr", { className: "setting" }, ...cells.map((cell) => element("td", {}, cell)));
    line.onclick = () => {
      const wasOpen = button.ariaExpanded === "true";
      button.ariaExpanded = String(!wasOpen);
      if (wasOpen) line.nextSibling.remove();
      else line.after(detailsRow(row));
    };
    return line;
  }

  function start() {
    const menus = Object.keys(FILTERS).map((name) => element("select", { name, onchange: () => show() }));
    const count = element("p", { className: "count", role: "status" });
    const body = element("tbody", {});
    const more = element("button", { className: "more", onclick: () => show(Infinity) }, "Show all");
    const passing = (chosen) =>
      ATLAS_ROWS.filter((row) => chosen.every((menu) => !menu.value || row[menu.name] === menu.value));

    // A menu offers only what the other menus leave, so no choice gives an empty table.
    function offer(menu) {
      const chosen = menu.value;
      const values = [...new Set(passing(menus.filter((other) => other !== menu)).map((row) => row[menu.name]))];
      if (menu.name !== "family") values.sort((a, b) => a.length - b.length || a.localeCompare(b));
      menu.replaceChildren(new Option("all", ""), ...values.map((value) => new Option(value)));
      menu.value = chosen;
    }

    function show(most = ROWS_AT_FIRST) {
      menus.forEach(offer);
      const rows = passing(menus);
      more.hidden = rows.length <= most;
      count.textContent = `${rows.length} of ${ATLAS_ROWS.length} settings`;
      if (!more.hidden) count.append(`; the first ${most} are shown`);
      if (ATLAS_MISSING) count.append(`. The atlas is partial: ${ATLAS_MISSING} more have not been run.`);
      body.replaceChildren(...rows.slice(0, most).map(tableRow));
    }

    const labels = menus.map((menu) => element("label", {}, FILTERS[menu.name], menu));
    const head = element("thead", {}, element("tr", {}, ...HEADINGS.map((text) => element("th", {}, text))));
    const table = element("div", { className: "scrolling" }, element("table", {}, head, body));
    const filters = element("div", { className: "filters" }, ...labels);
    document.getElementById("atlas-table").replaceChildren(filters, count, table, more);
    show();
  }

  document.addEventListener("DOMContentLoaded", start);
  return { showDetails };
})();
