// The faults of the page's layout, as sentences: chart texts that collide or are cut off, and sideways overflow.
() => {
    const SLACK_PX = 2;
    const faults = new Set();
    const quoted = element => `"${element.textContent.trim().slice(0, 40)}"`;

    // A text's box is taller than its letters, and a slanted text's upright box says little. So take its own corners.
    function corners(element) {
        const box = element.getBBox();
        const trim = element.tagName == "text" ? 2 : 0;
        const [left, right] = [box.x + 0.5, box.x + box.width - 0.5];
        const [top, bottom] = [box.y + trim, box.y + box.height - trim];
        return [[left, top], [right, top], [right, bottom], [left, bottom]].map(
            ([x, y]) => new DOMPoint(x, y).matrixTransform(element.getScreenCTM()));
    }

    // Two rectangles overlap unless one of their edges parts them.
    function overlap(one, other) {
        return [one, other].every(shape => [0, 1].every(edge => {
            const [dx, dy] = [shape[edge + 1].x - shape[edge].x, shape[edge + 1].y - shape[edge].y];
            const along = points => points.map(point => (point.x * dx + point.y * dy) / Math.hypot(dx, dy));
            const [first, second] = [along(one), along(other)];
            return Math.min(Math.max(...first), Math.max(...second))
                - Math.max(Math.min(...first), Math.min(...second)) > 1;
        }));
    }

    const isShown = element => element.textContent.trim() && element.getBoundingClientRect().width
        && element.checkVisibility({visibilityProperty: true, opacityProperty: true});

    function checkChart(chart) {
        const name = chart.closest("[role=figure]")?.ariaLabel ?? "A chart";
        const say = fault => faults.add(`${name}: ${fault}`);
        const frame = chart.getBoundingClientRect();
        const cut = parseFloat(getComputedStyle(chart).getPropertyValue("--cut")) || 0;
        const texts = [...chart.querySelectorAll("text")]
            .filter(text => isShown(text) && !text.closest(".hoverlayer, .contourlabels"))
            .map(element => ({element, shape: corners(element)}));
        const panels = [...chart.querySelectorAll(".nsewdrag")].map(corners);
        const bars = [...chart.querySelectorAll(".bars .point path")].slice(0, 500).map(corners);
        if (chart.querySelector(".legend .scrollbar")?.getAttribute("height") > 0) say("the legend has to be scrolled");
        texts.forEach(({element, shape}, position) => {
            const isOutside = point => point.x < frame.left - SLACK_PX || point.x > frame.right + SLACK_PX
                || point.y < frame.top + cut - SLACK_PX || point.y > frame.bottom + SLACK_PX;
            if (shape.some(isOutside)) say(`${quoted(element)} is cut off`);
            const struck = texts.slice(position + 1).find(other => overlap(shape, other.shape));
            if (struck) say(`${quoted(element)} collides with ${quoted(struck.element)}`);
            if (element.closest(".legend") && panels.some(panel => overlap(shape, panel))) say("the legend covers the plot");
            if (element.closest(".annotation, .shapelayer, .textpoint") && bars.some(bar => overlap(shape, bar))) {
                say(`${quoted(element)} covers a bar`);
            }
        });
    }

    const main = document.querySelector("[data-testid=stMain]");
    [...main.querySelectorAll(".js-plotly-plot")].filter(chart => chart.checkVisibility()).forEach(checkChart);
    const overflow = main.scrollWidth - main.clientWidth;
    if (overflow > SLACK_PX) faults.add(`The page is ${overflow} px wider than the screen`);
    for (const error of main.querySelectorAll("[data-testid=stException]")) faults.add(`An exception: ${quoted(error)}`);
    return [...faults];
}
