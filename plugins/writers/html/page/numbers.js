// Numbers, as the page receives and shows them.

function decode(base64, ArrayType) {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
    return new ArrayType(bytes.buffer);
}

/** With an SI prefix, where the unit takes one: "4.7 kHz". */
function quantity(value, unit, digits = 5) {
    if (!Number.isFinite(value)) return "–";
    const rounded = Number(value.toPrecision(digits));
    const power = rounded === 0 ? 0 : Math.floor(Math.log10(Math.abs(rounded)) / 3 + 1e-12);
    const prefix = ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T"][power + 6];
    if (unit === "°") return rounded + unit;
    if (unit === "" || unit.startsWith("dB") || prefix === undefined) {
        const plain = power >= -1 && power <= 1;
        return `${plain ? rounded : rounded.toExponential()} ${unit}`.trim();
    }
    return `${Number((rounded / 1000 ** power).toPrecision(digits))} ${prefix}${unit}`;
}

/** uPlot sees only even scales: along a logarithmic axis, a value's position is its logarithm. */
class Axis {
    constructor(declared) {
        Object.assign(this, declared);
    }

    position(value) {
        return this.logarithmic ? Math.log10(value) : value;
    }

    value(position) {
        return this.logarithmic ? 10 ** position : position;
    }

    /** The part of uPlot's options that marks this axis, with at least `space` pixels between labels. */
    marks(space) {
        const text = position => quantity(this.value(position), this.unit, 10);
        if (!this.logarithmic) {
            const multiples = (factors, base) => [0, 1, 2, 3, 4, 5, 6].flatMap(n => factors.map(f => f * base ** n));
            const options = {space, values: (plot, positions) => positions.map(text)};
            if (this.whole) options.incrs = multiples([1, 2, 5], 10);
            if (this.unit === "°") options.incrs = [...multiples([1e-6, 2e-6, 5e-6], 10), 15, 30, ...multiples([45], 2)];
            return options;
        }
        return {
            space,
            splits: (plot, index, low, high) => logarithmicMarks(low, high),
            values(plot, positions, index) {
                const scale = plot.axes[index].scale;
                const pixel = position => plot.valToPos(position, scale);
                // Decades are labelled first, and the other marks only if there are few decades.
                const decades = positions.filter(Number.isInteger);
                const labelled = [];
                for (const position of decades.length > 2 ? decades : [...decades, ...positions])
                    if (labelled.every(other => Math.abs(pixel(other) - pixel(position)) >= 0.6 * space))
                        labelled.push(position);
                return positions.map(position => (labelled.includes(position) ? text(position) : null));
            },
        };
    }
}

function logarithmicMarks(low, high) {
    const marks = [];
    if (high - low < 0.5) {
        const step = 10 ** Math.floor(Math.log10((10 ** high - 10 ** low) / 2));
        const first = Math.ceil(10 ** low / step);
        for (let k = 0; k <= 20; k++) marks.push(Math.log10((first + k) * step));
    } else {
        const factors = high - low > 7 ? [1] : high - low > 3 ? [1, 2, 5] : [1, 2, 3, 4, 5, 6, 7, 8, 9];
        for (let decade = Math.floor(low); decade <= high + 1e-9; decade++)
            marks.push(...factors.map(factor => decade + Math.log10(factor)));
    }
    return marks.filter(mark => mark >= low - 1e-9 && mark <= high + 1e-9);
}
