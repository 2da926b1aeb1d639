// Panels over one axis, which zoom together.

class Figure {
    constructor(section, key) {
        const source = section.querySelector("script");
        const declared = JSON.parse(source.textContent);
        source.remove();

        this.key = key;
        this.axis = new Axis(declared.x);
        const abscissae = declared.abscissae.map(text => decode(text, Float64Array).map(x => this.axis.position(x)));
        this.panels = declared.panels.map(panel =>
            panel.style === "map" ? new MapPanel(this, panel) : new CurvePanel(this, panel, abscissae));
        this.extent = this.view = this.extentOf(this.panels[0]);

        this.caption = element("p", "caption", this.axis.label);
        this.cursor = element("span", "value");
        this.caption.append(" ", this.cursor);
        section.append(...this.panels.map(panel => panel.element), this.caption);
        this.draw();
        addEventListener("resize", () => this.draw());
        matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
    }

    extentOf(panel) {
        const marked = panel.style === "markers";
        const places = panel.curves.flatMap(({x}) => (marked ? [...x] : [x[0], x.at(-1)]));
        const [low, high] = [Math.min(...places), Math.max(...places)];
        const margin = low === high ? Math.abs(low) / 10 || 1 : marked ? 0.05 * (high - low) : 0;
        return [low - margin, high + margin];
    }

    draw() {
        for (const panel of this.panels) panel.draw();
    }

    /** The view stays within the data, and wide enough to tell its ends apart. */
    zoom(from, to) {
        const [low, high] = this.extent;
        const width = Math.min(to - from, high - low);
        if (!(width > 1e-9 * Math.max(Math.abs(low), Math.abs(high)))) return;
        from = Math.max(low, Math.min(from, high - width));
        this.view = width < high - low ? [from, from + width] : this.extent;
        this.draw();
    }

    turnWheel(event, plot) {
        if (!event.ctrlKey && !event.shiftKey) return;
        event.preventDefault();
        const turn = Math.sign(event.deltaY || event.deltaX);
        const [from, to] = this.view;
        const centre = plot.posToVal(plot.cursor.left, "x");
        const [shift, factor] = event.shiftKey ? [(turn * (to - from)) / 10, 1] : [0, 1.25 ** turn];
        this.zoom(centre + shift + (from - centre) * factor, centre + shift + (to - centre) * factor);
    }

    readOut(x) {
        const [from, to] = this.view;
        const digits = 4 + Math.max(0, Math.round(Math.log10(Math.abs(x) / (to - from))));
        this.cursor.textContent = Number.isNaN(x) ? "" : quantity(this.axis.value(x), this.axis.unit, digits);
    }
}

const figures = Array.from(document.querySelectorAll(".figure"), (section, k) => new Figure(section, `figure${k}`));
