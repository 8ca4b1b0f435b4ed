// A place to drop or choose files, or a whole folder.

import { el } from "../dom.js";

async function filesIn(entry) {
  if (entry.isFile)
    return [{ path: entry.fullPath.slice(1), file: await new Promise((done, fail) => entry.file(done, fail)) }];
  const [reader, found] = [entry.createReader(), []];
  // A reader gives a folder's entries in batches, and an empty batch at the end.
  for (let batch; (batch = await new Promise((done, fail) => reader.readEntries(done, fail))).length;) {
    for (const child of batch) found.push(...(await filesIn(child)));
  }
  return found;
}

const chosen = (files) => [...files].map((file) => ({ path: file.webkitRelativePath || file.name, file }));
const isHidden = ({ path }) => path.split("/").some((part) => part.startsWith("."));

/** `onFiles` gets a list of `{path, file}`. */
export function dropZone(onFiles) {
  const take = (files) => files.length && onFiles(files.filter((one) => !isHidden(one)));

  function picker(label, attributes) {
    const onchange = () => {
      take(chosen(input.files));
      input.value = "";
    };
    const input = el("input", { type: "file", hidden: true, onchange, ...attributes });
    return [el("button", { onclick: () => input.click() }, label), input];
  }

  async function ondrop({ dataTransfer }) {
    node.classList.remove("over");
    const entries = [...dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    take(entries.length ? (await Promise.all(entries.map(filesIn))).flat() : chosen(dataTransfer.files));
  }

  const hint = el("p.hint");
  const node = el(
    "div.drop-zone",
    { ondrop, ondragover: () => node.classList.add("over"), ondragleave: () => node.classList.remove("over") },
    el("strong", "Drop files, a folder or a zip here"),
    hint,
    el("div.actions", picker("Choose files", { multiple: true }), picker("Choose a folder", { webkitdirectory: true })),
  );
  return { node, hint };
}
