// What a visitor would find too small, clipped or overprinted, in words. None is the aim.
() => {
  const flaws = [];
  const below = (root) =>
    [...root.querySelectorAll("*")].flatMap((each) => [
      each,
      ...(each.shadowRoot ? below(each.shadowRoot) : []),
    ]);
  const styles = new Map();
  const styleOf = (node) => styles.get(node) ?? styles.set(node, getComputedStyle(node)).get(node);
  const around = (node) => {
    const parent = node.parentElement ?? node.getRootNode().host;
    return parent ? [node, ...around(parent)] : [node];
  };
  const floats = (node) => node.matches("[role=tooltip], .overlays"); // above the page, on purpose
  const shown = below(document)
    .filter((each) => each.checkVisibility({ visibilityProperty: true, opacityProperty: true }))
    .filter((each) => !around(each).some(floats));

  /** The part of a box that is in sight. Lists and long texts may scroll down, but plots may not. */
  function inSight(name, element, { left, right, top, bottom }) {
    for (const parent of around(element)) {
      const { overflowX, overflowY, display } = styleOf(parent);
      const isPage = parent === document.documentElement;
      if ((overflowX === "visible" && !isPage) || ["contents", "inline"].includes(display))
        continue;
      const box = parent.getBoundingClientRect();
      const mayScroll = overflowY === "auto" && !parent.matches(".plot-area, .plots");
      const isCutAcross = left < box.left - 1 || right > box.right + 1;
      const isCutDown = top < box.top - 2 || bottom > box.bottom + 2;
      // A note ends in an ellipsis, and its tip has all of it.
      if ((isCutAcross && !parent.matches(".note[data-tip]")) || (isCutDown && !mayScroll))
        flaws.push(`clipped by ${parent.className}: ${name}`);
      [left, right] = [Math.max(left, box.left), Math.min(right, box.right)];
      [top, bottom] = [Math.max(top, box.top), Math.min(bottom, box.bottom)];
      if (bottom <= top) break;
    }
    return { name, element, left, right, top, bottom };
  }

  const lines = shown.flatMap((element) => {
    if (element.matches("style, script") || styleOf(element).clipPath !== "none") return [];
    return [...element.childNodes]
      .filter((node) => node instanceof Text && node.data.trim())
      .flatMap((node) => {
        const [name, range] = [node.data.trim().slice(0, 40), new Range()];
        if (parseFloat(styleOf(element).fontSize) < 11) flaws.push(`small type: ${name}`);
        range.selectNodeContents(node);
        return [...range.getClientRects()].map((box) => {
          // Letters do not fill their line's box.
          const spare = 0.2 * Math.min(box.height, parseFloat(styleOf(element).fontSize));
          const { left, right, top, bottom } = box;
          return inSight(name, element, { left, right, top: top + spare, bottom: bottom - spare });
        });
      });
  });
  const pictures = shown
    .filter((each) => each.matches(".card :is(.frame, .chart > svg, .sketch)"))
    .map((each) => {
      const name = `plot ${each.closest(".card").dataset.key}`;
      const isChart = each.matches(".chart > svg");
      const { width, height } = isChart ? each.viewBox.baseVal : each.getBoundingClientRect();
      if (each.matches(".map") ? width < 159.5 : width < 119.5 || height < 95)
        flaws.push(`too small: ${name}, ${Math.round(width)}×${Math.round(height)}`);
      return inSight(name, each, (isChart ? each.parentNode : each).getBoundingClientRect());
    });
  const icons = shown
    .filter((each) => each.matches(".enlarge svg, .bk-btn svg"))
    .map((each) => inSight("an icon", each, each.getBoundingClientRect()));

  const all = [...lines, ...icons, ...pictures.filter(({ element }) => element.matches(".map"))];
  all.forEach((a, index) => {
    for (const b of all.slice(0, index)) {
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      const isFormula = a.element.closest("math") && b.element.closest("math");
      if (across > 1 && down > 1 && !a.element.contains(b.element) && !isFormula)
        flaws.push(`overprinted: ${a.name} and ${b.name}`);
    }
  });
  return [...new Set(flaws)];
};
