// Files are told apart by their names, so no two may share one.

/** The file, with a number in its name if that name is among `taken`. */
export function namedApart(file, taken) {
  const [, stem, ending] = file.name.match(/^(.*?)(\.[^.]*)?$/s);
  let name = file.name;
  for (let number = 2; taken.includes(name); number += 1) name = `${stem} (${number})${ending ?? ""}`;
  return name === file.name ? file : new File([file], name, { type: file.type });
}

/** Files that came together, each with a name of its own. */
export function allNamedApart(files) {
  const named = [];
  for (const file of files) {
    const isRepeat = named.some(({ name }) => name === file.name);
    named.push(isRepeat ? namedApart(file, [...files, ...named].map(({ name }) => name)) : file);
  }
  return named;
}
