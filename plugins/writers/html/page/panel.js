// One plot with its legend.

function element(tag, className, text = "") {
    return Object.assign(document.createElement(tag), {className, textContent: text});
}

function themeColour(name) {
    return () => getComputedStyle(document.body).getPropertyValue(name);
}

/** What curves and maps have in common: the frame, the cursor and the zoom. */
class Panel {
    constructor(figure, declared) {
        this.figure = figure;
        this.style = declared.style;
        this.axis = new Axis(declared.y);
        this.height = declared.style === "markers" ? 460 : declared.rank === "detail" ? 140 : 260;
        this.curves = [];

        this.element = element("details", "panel");
        this.legend = element("div", "legend");
        this.holder = element("div", "plot");
        this.element.append(element("summary", "", this.axis.label), this.holder, this.legend);
        this.element.open = declared.rank !== "folded";
        this.element.addEventListener("toggle", () => this.draw());
    }

    /** The plot is made when it is first seen. */
    draw() {
        if (!this.element.open) return;
        const width = this.holder.clientWidth;
        const [min, max] = this.figure.view;
        const [bottom, top] = this.prepare(min, max, Math.ceil(width * devicePixelRatio));
        this.plot ??= this.makePlot(width);
        this.plot.batch(() => {
            if (this.plot.width !== width) this.plot.setSize({width, height: this.height});
            this.curves.forEach(({shown}, k) => {
                if (this.plot.series[k + 1].show !== shown) this.plot.setSeries(k + 1, {show: shown});
            });
            this.plot.setScale("x", {min, max});
            this.plot.setScale("y", {min: bottom, max: top});
        });
    }

    makePlot(width) {
        const grid = {stroke: themeColour("--grid"), width: 1};
        const look = {stroke: themeColour("--faint"), grid, ticks: {...grid, size: 4}};
        const options = {
            width,
            height: this.height,
            padding: [10, 36, 0, 0],
            legend: {show: false},
            scales: {x: {time: false, auto: false}, y: {auto: false}},
            axes: [
                {...look, size: 28, ...this.figure.axis.marks(100)},
                {...look, size: 92, ...this.yMarks()},
            ],
            series: [{}, ...this.series()],
            cursor: {
                y: false,
                points: {show: false},
                sync: {key: this.figure.key, filters: {pub: type => ["mousemove", "mouseleave"].includes(type)}},
                drag: {x: true, y: false, setScale: false},
                bind: {dblclick: () => () => this.figure.zoom(...this.figure.extent)},
            },
            hooks: {
                setSelect: [plot => this.zoomToSelection(plot)],
                setCursor: [plot => this.followCursor(plot)],
                draw: [plot => this.decorate(plot)],
            },
        };
        const ends = options.series.map(() => this.figure.extent);
        const plot = new uPlot(options, ends, this.holder);
        plot.over.addEventListener("wheel", event => this.figure.turnWheel(event, plot), {passive: false});
        return plot;
    }

    zoomToSelection(plot) {
        const {left, width} = plot.select;
        plot.setSelect({left: 0, width: 0}, false);
        if (width > 2) this.figure.zoom(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
    }

    followCursor(plot) {
        const x = plot.cursor.left >= 0 ? plot.posToVal(plot.cursor.left, "x") : NaN;
        this.readOut(x, plot.over.matches(":hover") ? plot.posToVal(plot.cursor.top, "y") : NaN);
        this.figure.readOut(x);
    }

    decorate() {}
}

class CurvePanel extends Panel {
    constructor(figure, declared, abscissae) {
        super(figure, declared);
        const Kind = this.style === "markers" ? MarkedCurve : Curve;
        this.curves = declared.series.map(series => new Kind(series, abscissae[series.x], this.axis));
        this.legend.style.maxHeight = `${this.height}px`;
        this.curves.forEach((curve, k) => {
            // Marked curves whose colours repeat differ by their dashes.
            curve.dashed = this.style === "markers" && this.curves.findIndex(c => c.colour === curve.colour) < k;
            this.legend.append(this.makeEntry(curve));
        });
    }

    makeEntry(curve) {
        const swatch = element("span", "swatch");
        swatch.style.borderTop = `3px ${curve.dashed ? "dotted" : "solid"} ${curve.colour}`;
        curve.readout = element("span", "value");
        curve.entry = element("button", "entry");
        curve.entry.title = curve.name;
        curve.entry.append(swatch, element("span", "name", curve.name), curve.readout);
        curve.entry.addEventListener("click", event => this.toggle(curve, event.shiftKey));
        return curve.entry;
    }

    /** Asking for a curve alone when it is alone brings the others back. */
    toggle(curve, alone) {
        const wasAlone = this.curves.every(other => other.shown === (other === curve));
        if (alone) for (const other of this.curves) other.shown = wasAlone || other === curve;
        else curve.shown = !curve.shown;
        this.draw();
    }

    /** Picks the points to draw, and returns the range that they need. */
    prepare(from, to, columns) {
        let [low, high] = [Infinity, -Infinity];
        for (const curve of this.curves) {
            curve.entry.setAttribute("aria-pressed", curve.shown);
            curve.points = curve.shown ? curve.visiblePoints(from, to, columns) : [];
            for (const [, y] of curve.points)
                if (Number.isFinite(y)) [low, high] = [Math.min(low, y), Math.max(high, y)];
        }
        if (low > high) return [0, 1];
        if (this.axis.whole) return [0, 1.06 * Math.max(high, 1)];
        // Values are kept in single precision, so a smaller range than this is rounding.
        const size = Math.max(Math.abs(low), Math.abs(high));
        const margin = high - low > 1e-6 * size ? 0.06 * (high - low) : size / 10 || 1;
        return [low - margin, high + margin];
    }

    yMarks() {
        return this.axis.marks(30);
    }

    series() {
        return this.curves.map(curve => ({
            stroke: curve.colour,
            fill: this.style === "area" ? `${curve.colour}55` : curve.colour,
            // Canvases stroke lines of one pixel far faster than any other.
            width: curve.x.length * this.curves.length > 20000 ? 1 / devicePixelRatio : 1.5,
            dash: curve.dashed ? [6, 4] : undefined,
            points: {show: false},
            paths: plot => pathsOf(plot, curve.points, this.style),
        }));
    }

    /** Shows each curve's value at x, and stresses the one nearest to y. */
    readOut(x, y) {
        let [nearest, least] = [null, Infinity];
        for (const curve of this.curves) {
            const value = curve.shown ? curve.valueAt(x) : NaN;
            curve.readout.textContent = Number.isNaN(value + x) ? "" : quantity(value, this.axis.unit);
            const distance = Math.abs(this.axis.position(value) - y);
            if (distance < least) [nearest, least] = [curve, distance];
        }
        for (const curve of this.curves) curve.entry.classList.toggle("nearest", curve === nearest);
        if (nearest) this.legend.scrollTop = nearest.entry.offsetTop - this.legend.clientHeight / 2;
    }
}

/** Which unknowns were active when. The first row is at the top, from y = 0 down to -1. */
class MapPanel extends Panel {
    constructor(figure, declared) {
        super(figure, declared);
        Object.assign(this, declared.map, {cells: decode(declared.map.cells, Uint8Array)});
        this.image = Object.assign(document.createElement("canvas"), {width: this.columns, height: this.rows.length});
        const pixels = new ImageData(this.columns, this.rows.length);
        this.cells.forEach((share, k) => pixels.data.set([213, 94, 0, share && 64 + 0.75 * share], 4 * k));
        this.image.getContext("2d").putImageData(pixels, 0, 0);
    }

    prepare() {
        return [-this.rows.length, 0];
    }

    yMarks() {
        const stride = Math.ceil(this.rows.length / 10);
        const rows = this.rows.map((name, row) => row).filter(row => row % stride === 0);
        const clipped = name => (name.length > 13 ? `${name.slice(0, 12)}…` : name);
        return {
            grid: {show: false},
            splits: () => rows.map(row => -row - 0.5),
            values: () => rows.map(row => clipped(this.rows[row])),
        };
    }

    series() {
        return [{paths: () => null, points: {show: false}}];
    }

    decorate(plot) {
        const {ctx, bbox} = plot;
        const [left, right] = [0, this.columns * this.columnWidth].map(x => plot.valToPos(x, "x", true));
        ctx.save();
        ctx.beginPath();
        ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
        ctx.clip();
        ctx.imageSmoothingEnabled = false;
        ctx.drawImage(this.image, left, bbox.top, right - left, bbox.height);
        ctx.restore();
    }

    readOut(x, y) {
        const [row, column] = [Math.floor(-y), Math.floor(x / this.columnWidth)];
        const share = column < this.columns ? this.cells[row * this.columns + column] : undefined;
        this.legend.textContent = share === undefined ? "" : `${this.rows[row]}: ${Math.round(share / 2.55)}% active`;
    }
}
