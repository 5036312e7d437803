// A mesh from arrays, with a lambda for the spacing. It adds up the area of each group.
#include <cstdio>

#include <nodefill.hpp>

int main() try {
    std::vector<double> vertices{0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1};
    std::vector<int> faces{0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3}, groups{0, 0, 0, 1};
    std::vector<const char *> names{"walls", "lid"};

    nodefill::Job job;
    job.set_arrays("domain", {nodefill::array("vertices", vertices, 3), nodefill::array("faces", faces, 3),
                              nodefill::array("groups", groups), nodefill::array("group_names", names)});
    job.spacing([](const double *point) { return 0.03 + 0.04 * point[2]; });
    nodefill::Nodes nodes = job.set("stencil", 20).set("quadrature").fill();
    for (const std::string &warning : job.warnings()) std::fprintf(stderr, "warning: %s\n", warning.c_str());

    std::vector<std::string> group_names = nodes.strings("group_names");
    std::vector<double> sums(group_names.size());
    auto areas = nodes.array<double>("surface_areas");
    auto of_rows = nodes.array<std::int32_t>("surface_groups");
    for (std::size_t row = 0; row < areas.size(); ++row) sums[of_rows(row)] += areas(row);
    for (std::size_t group = 0; group < sums.size(); ++group)
        std::printf("%s: %.4f\n", group_names[group].c_str(), sums[group]);
    nodes.save("tetrahedron.npz");
} catch (const nodefill::Error &error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
}
