#pragma once

#include "plugin.hpp"
#include "results.hpp"

#include <filesystem>

namespace stampede {

/// A file format, whose `about` names its ending. It overrides the functions of Sink that it has a use for.
class IWriter : public Plugin, public Sink {
public:
    static constexpr uint32_t plugin_kind = STAMPEDE_WRITER;

    /// The file to write. It is known before any results come.
    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

    template <class Derived>
    static stampede_writer make_table() {
        stampede_writer table{sizeof(stampede_writer),
                              call<Derived, &IWriter::take_path>,
                              call<Derived, &IWriter::take_plot>,
                              call<Derived, &IWriter::take_row>,
                              call<Derived, &Sink::end_plot>,
                              call<Derived, &Sink::finish>,
                              call<Derived, &IWriter::take_table>,
                              call<Derived, &IWriter::take_chart>};
        if constexpr (!std::is_same_v<decltype(&Derived::step), decltype(&Sink::step)>)
            table.note_step = call<Derived, &Sink::step>;
        if constexpr (!std::is_same_v<decltype(&Derived::activity), decltype(&Sink::activity)>) {
            table.note_activity = call<Derived, &IWriter::take_activity>;
            table.name_unknowns = call<Derived, &IWriter::take_names>;
        }
        return table;
    }

private:
    template <class Derived, auto Member, class... Arguments>
    static stampede_status call(void* self, Arguments... arguments) {
        IWriter& writer = *static_cast<Derived*>(self);
        return writer.guarded([&] { (writer.*Member)(arguments...); });
    }

    void take_path(const char* file) { path_ = file; }
    void take_plot(const stampede_plot* plot) { begin_plot(PlotHeader::of(*plot)); }
    void take_row(const double* values, uint32_t count) { row({values, count}); }
    void take_table(const stampede_table* plain) {
        Table whole =
            owned_table(plain->name, {plain->columns, plain->column_count}, plain->cells, plain->row_count);
        whole.histograms.assign(plain->histograms, plain->histograms + plain->histogram_count);
        table(whole);
    }
    void take_chart(const stampede_chart* plain) {
        Chart whole{plain->title, plain->name, plain->x_label, plain->y_label, {}};
        for (const auto& [name, x, y, count] : std::span(plain->curves, plain->curve_count))
            whole.curves.push_back({name, {x, x + count}, {y, y + count}});
        chart(whole);
    }
    void take_activity(double begin, double end, const uint32_t* unknowns, uint32_t count) {
        activity(begin, end, {unknowns, count});
    }
    void take_names(const char* const* names, uint32_t count) { name_unknowns({names, names + count}); }

    std::filesystem::path path_;
};

} // namespace stampede
