// The search box and its list of suggestions.

const suggestions = {text: '', labels: [], selected: 0};

/** @param {boolean} open @returns {void} */
function showSuggestions(open) {
  const {labels, selected} = suggestions, list = byId('results');
  list.hidden = !open;
  configure(byId('search'), {'aria-expanded': String(open), 'aria-activedescendant': open && labels.length ? `result-${selected}` : ''});
  fill(list, labels.map((label, i) => html('li', {
    id: `result-${i}`, role: 'option', 'aria-selected': String(i === selected),
    // The box would lose the focus, and close the list, before a click arrived.
    mousedown: event => event.preventDefault(),
    click: () => takeSuggestion(label),
  }, html('bdi', {}, label))), labels.length === 0 && html('li', {class: 'muted'}, state.source.leftOut ? 'No label in this exported page contains that.' : 'No label contains that.'));
}

/** Leaves the box, so that the arrow keys step through rounds again. @param {string} label @returns {void} */
function takeSuggestion(label) {
  chooseVertex(label, false);
  byId('search').blur();
}

/** @param {string} text @returns {Promise<string[]>} */
async function labelsLike(text) {
  const labels = text ? await state.source.search(text).catch(() => []) : [];
  return labels.toSorted((a, b) => (b === text) - (a === text));
}

const suggest = oneAtATime(async () => {
  const box = byId('search'), text = box.value;
  Object.assign(suggestions, {labels: await labelsLike(text), text, selected: 0});
  showSuggestions(text !== '' && document.activeElement === box);
});

/** @param {KeyboardEvent} event @returns {Promise<void>} */
async function onSearchKey(event) {
  const {text, labels, selected} = suggestions, typed = event.target.value, step = {ArrowDown: 1, ArrowUp: -1}[event.key];
  if (step && labels.length) {
    event.preventDefault();
    suggestions.selected = (selected + step + labels.length) % labels.length;
    showSuggestions(true);
  } else if (event.key === 'Enter') {
    const label = text === typed ? labels[selected] : (await labelsLike(typed))[0];
    if (label) takeSuggestion(label);
  } else if (event.key === 'Escape') {
    event.target.blur();
  }
}

/** @returns {void} */
function wireSearch() {
  configure(byId('search'), {
    input: event => {
      if (event.target.value === '') chooseVertex('', false);
      suggest();
    },
    keydown: onSearchKey,
    blur: () => showSuggestions(false),
  });
}
