// Curves have x values of their own, which uPlot's series cannot, so they supply their paths themselves.

/** The first index whose value is at least `value`, in a rising array. */
function lowerBound(array, value) {
    let [low, high] = [0, array.length];
    while (low < high) {
        const middle = (low + high) >> 1;
        if (array[middle] < value) low = middle + 1;
        else high = middle;
    }
    return low;
}

/** A waveform. Its x are rising positions; its y are values along `axis`. */
class Curve {
    constructor(declared, x, axis) {
        Object.assign(this, declared, {x, axis, y: decode(declared.y, Float32Array)});
    }

    /** On the straight line between the points around x. */
    valueAt(x) {
        const k = lowerBound(this.x, x);
        if (this.x[k] === x) return this.y[k];
        const share = (x - this.x[k - 1]) / (this.x[k] - this.x[k - 1]);
        return this.y[k - 1] + share * (this.y[k] - this.y[k - 1]);
    }

    /** The [x, y] positions to draw. Each pixel column keeps its ends and its extremes, so no spike is lost. */
    visiblePoints(from, to, columns) {
        const {x, y} = this;
        const points = [];
        if (x[0] < from) points.push([from, this.valueAt(from)]);
        let begin = lowerBound(x, from);
        for (let column = 1; column <= columns; column++) {
            let end = lowerBound(x, column < columns ? from + ((to - from) * column) / columns : to);
            while (column === columns && x[end] === to) end++;
            let [low, high] = [begin, begin];
            for (let k = begin + 1; k < end; k++) {
                if (y[k] < y[low] || y[low] !== y[low]) low = k;
                if (y[k] > y[high] || y[high] !== y[high]) high = k;
            }
            if (end - begin > 4)
                for (const k of [begin, Math.min(low, high), Math.max(low, high), end - 1]) points.push([x[k], y[k]]);
            else for (let k = begin; k < end; k++) points.push([x[k], y[k]]);
            begin = end;
        }
        if (x.at(-1) > to) points.push([to, this.valueAt(to)]);
        return points.map(([place, value]) => [place, this.axis.position(value)]);
    }
}

/** A few marked points in any order. */
class MarkedCurve extends Curve {
    /** Of the nearest point. */
    valueAt(x) {
        const distances = this.x.map(place => Math.abs(place - x));
        return this.y[distances.indexOf(Math.min(...distances))];
    }

    visiblePoints() {
        return Array.from(this.x, (place, k) => [place, this.axis.position(this.y[k])]);
    }
}

/** What uPlot strokes and fills for a curve's points. */
function pathsOf(plot, points, style) {
    const [line, markers] = [new Path2D(), new Path2D()];
    const radius = 3 * devicePixelRatio;
    let drawing = false;
    for (const [x, y] of points) {
        const [left, top] = [plot.valToPos(x, "x", true), plot.valToPos(y, "y", true)];
        if (Number.isFinite(top)) line[drawing ? "lineTo" : "moveTo"](left, top);
        drawing = Number.isFinite(top);
        if (style !== "markers" && points.length > 1) continue;
        markers.moveTo(left + radius, top);
        markers.arc(left, top, radius, 0, 2 * Math.PI);
    }
    if (style !== "area") return {stroke: line, fill: markers};
    const area = new Path2D(line);
    for (const point of [points.at(-1), points[0]].filter(Boolean))
        area.lineTo(plot.valToPos(point[0], "x", true), plot.valToPos(0, "y", true));
    return {stroke: line, fill: area};
}
