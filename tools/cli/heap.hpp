#pragma once

namespace stampede::core {

/// Has the process keep one heap, on huge pages where the system offers them. Page faults would otherwise
/// take half of the time that a large circuit needs to be read and set up.
void prepare_heap();

} // namespace stampede::core
