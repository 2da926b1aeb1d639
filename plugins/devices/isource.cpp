#include <stampede/draft/devices/source.hpp>

namespace {
using namespace stampede;

class CurrentSource : public IndependentSource {
public:
    static constexpr About about{"isource",
                                 "An independent current source: constant, or one of SPICE's waveforms.\n"
                                 "The current flows from plus through the source to minus."};
    static constexpr SpiceForm spice[] = {{.card = "i", .positional = "dc", .renames = spice_renames}};
    static constexpr const char* example = "I1 a 0 pwl(0 0 1u 1m 2u 0)";

    void build(Builder& builder) override {
        const Unknown plus = builder.terminal(0), minus = builder.terminal(1);
        builder.source(waveform(builder), plus, minus);
        builder.branch(STAMPEDE_CURRENT_SOURCE, plus, minus);
    }

private:
    Parameter<bool> load_ = flag("load", false, "whether it only ever absorbs power").unsupported();
};

} // namespace

STAMPEDE_PLUGIN(CurrentSource)
