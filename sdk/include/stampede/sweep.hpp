#pragma once

#include "abi/sweep.h"
#include "analysis.hpp"

namespace stampede {

/// A circuit with some things that vary, released when this ends; "abi/sweep.h" specifies each function.
class Sweep {
public:
    Sweep(const Run& run, const std::vector<std::string>& names) {
        stampede_sweep* opened = nullptr;
        succeeded(
            run.extension<stampede_sweeps>(STAMPEDE_SWEEP)
                .open(run.abi(), plain_texts(names).data(), static_cast<uint32_t>(names.size()), &opened));
        abi_.reset(opened);
    }

    [[nodiscard]] std::span<const stampede_column> columns() const {
        return {abi_->columns, abi_->column_count};
    }
    [[nodiscard]] uint32_t quantity(std::size_t varied) const { return abi_->quantities[varied]; }
    [[nodiscard]] bool is_source(std::size_t varied) const { return quantity(varied) != STAMPEDE_OTHER; }

    [[nodiscard]] bool follow(ConstValues values) const { return solve(values, STAMPEDE_FOLLOW); }
    [[nodiscard]] bool relax(ConstValues values) const { return solve(values, STAMPEDE_RELAX); }
    void search(ConstValues values) const { solve(values, STAMPEDE_SEARCH); }
    void read(Values row) const { succeeded(abi_->read(abi_.get(), row.data())); }

private:
    bool solve(ConstValues values, uint32_t way) const {
        return succeeded(abi_->solve(abi_.get(), values.data(), way));
    }

    std::unique_ptr<stampede_sweep, detail::Release> abi_;
};

} // namespace stampede
