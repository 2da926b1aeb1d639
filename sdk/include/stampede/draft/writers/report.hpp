// What is to be drawn, whatever draws it. All text is printable, but not escaped.
#pragma once

#include "wording.hpp"

#include <array>
#include <memory>

namespace stampede::drawing {

struct Axis {
    std::string label, unit;
    bool logarithmic = false;
    bool whole = false; ///< only whole numbers are marked
};

struct Series {
    std::string name;
    std::shared_ptr<const std::vector<double>> x; ///< rising, unless it is drawn with markers
    std::vector<float> y;                         ///< NaN leaves a gap
    std::string colour;
    bool shown = true; ///< at first
};

/// Shares from 0 to 255 on a grid, whose columns begin at x = 0.
struct Map {
    std::vector<std::string> rows;
    std::size_t columns = 0;
    double column_width = 0;
    std::vector<std::uint8_t> cells; ///< row after row
};

struct Panel {
    enum class Style { lines, area, markers, map };
    /// A figure for print has only the main panels. A page has all, and opens the folded ones on request.
    enum class Rank { main, detail, folded };

    Axis y;
    Style style = Style::lines;
    Rank rank = Rank::main;
    std::vector<Series> series = {};
    Map map = {};
};

/// Panels above each other, over one axis.
struct Figure {
    std::string heading;
    Axis x;
    std::vector<Panel> panels = {};
    std::string note = {}; ///< what was thinned or left out
};

struct Report {
    std::string title;
    std::vector<Figure> figures;
    std::vector<Table> tables;
};

/// Colours that stay apart on white and on black, and for most colour-blind readers.
inline constexpr std::array palette{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00",
                                    "#56b4e9", "#8458b3", "#8c6d31", "#7f7f7f", "#a6b727"};

/// Text that stays text in HTML and SVG.
inline std::string markup_text(std::string_view text) {
    std::string result;
    for (const char c : printable(text)) {
        switch (c) {
        case '&': result += "&amp;"; break;
        case '<': result += "&lt;"; break;
        case '>': result += "&gt;"; break;
        case '"': result += "&quot;"; break;
        default: result += c;
        }
    }
    return result;
}

} // namespace stampede::drawing
