// Builds an index without the XOR cells, then counts on four threads how many functions of four
// leaves it matches. Usage: coverage LIBRARY...
#include <npnidx.h>

#include <future>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <vector>

namespace {

template <class T> using Handle = std::unique_ptr<T, void (*)(T *)>;

npnidx_result must(npnidx_result result) {
    if (result < 0) throw std::runtime_error(npnidx_last_error());
    return result;
}

// Calls a function whose last argument receives a handle, and takes ownership of that.
template <class T, class Make, class... Arguments>
Handle<T> own(void (*free)(T *), Make make, Arguments... arguments) {
    T *handle;
    must(make(arguments..., &handle));
    return {handle, free};
}

// Grows the buffer until the list fits.
std::vector<npnidx_binding> bindings(const npnidx_matches &matches) {
    std::vector<npnidx_binding> list(4);
    size_t count;
    while (must(npnidx_matches_bindings(&matches, list.data(), list.size(), &count)) == NPNIDX_MORE)
        list.resize(2 * list.size());
    list.resize(count);
    return list;
}

size_t count_matched(const npnidx_index *index, uint64_t first, uint64_t last) {
    size_t matched = 0;
    for (uint64_t cut = first; cut < last; cut++) {
        npnidx_matches matches;
        must(npnidx_lookup_word(index, 4, cut, &matches));
        if (matches.class_id == NPNIDX_NO_CLASS) continue;
        for (const auto &binding : bindings(matches))
            must(npnidx_binding_check(index, &binding, 4, &cut, nullptr));
        matched++;
    }
    return matched;
}

} // namespace

int main(int argc, char **argv) try {
    if (argc < 2) throw std::runtime_error("usage: coverage LIBRARY...");
    auto options = own(npnidx_options_free, npnidx_options_new);
    must(npnidx_options_add_dont_use(options.get(), "XOR*"));
    auto builder = own(npnidx_builder_free, npnidx_builder_new, options.get());
    for (int i = 1; i < argc; i++) must(npnidx_builder_add_file(builder.get(), argv[i]));
    auto index = own(npnidx_index_free, npnidx_builder_build, builder.get());

    std::vector<std::future<size_t>> parts;
    for (uint64_t first = 0; first < 0x10000; first += 0x4000)
        parts.push_back(
            std::async(std::launch::async, count_matched, index.get(), first, first + 0x4000));
    size_t matched = 0;
    for (auto &part : parts) matched += part.get();
    std::cout << matched << " of 65536 functions match one cell\n";
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 2;
}
