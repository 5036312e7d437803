// dump OPTION VALUE ...: fills, saves n.npz, and writes each array's bytes to a file that its name and shape name.
// Under mpirun it makes pieces. Before that it tries the rest of the C++ header.
#include <algorithm>
#include <cassert>
#include <cmath>
#include <fstream>
#include <numeric>

#include <nodefill.hpp>
#ifdef WITH_MPI
#include <nodefill_mpi.h>
#endif

template <class F> std::string failure(F work) {
    try {
        work();
    } catch (const std::exception &error) {
        return error.what();
    }
    return "";
}

void try_the_header() {
    using nodefill::array;
    nodefill::Job job;
    job.set_arrays("domain", {array("vertices", std::vector<double>{0, 0, 2, 0, 2, 2, 0, 2}, 2)}).set("quadrature");
    job.spacing([](const double *) -> double { throw std::domain_error("mine"); });
    assert(failure([&] { job.fill(); }) == "mine");
    assert(failure([&] { job.set("sede"); }).find("sede") != std::string::npos);

    std::vector<double> wedge{0.5, 0.5, 1, 0.5, 0.5, 1};
    job.set_arrays("subtract", {array("vertices", wedge, 2), array("cells", std::vector<int>{0, 1, 2}, 3)}, "hole");
    job.set_arrays("embed", {array("vertices", std::vector<double>{1.5, 0.5, 1.5, 1, 1.8, 1}, 2)}, "well");
    job.set("seed", 0).set("scale", 1.0).set("maximal", false);
    job.spacing([](const double *, size_t count, size_t, double *h) { std::fill_n(h, count, 0.1); });
    std::size_t placed = 0;
    job.inside([](const double *point) { return point[1] < 1.5; }).progress([&](size_t own, size_t) { placed = own; });
    nodefill::Job moved = std::move(job);
    auto volumes = moved.fill().array<double>("volumes");
    double area = 0;
    for (double volume : volumes) area += volume;
    assert(std::abs(area - 2.875) < 1e-4 && placed == volumes.size());

    nodefill::Nodes old = moved.fill();
    auto lengths = old.array<double>("interface_areas");
    assert(std::abs(std::accumulate(lengths.begin(), lengths.end(), -0.8)) < 1e-6);
    assert((old.strings("group_names") == std::vector<std::string>{"ring0", "hole", "well", "cut"}));
    assert(failure([&] { old.array<double>("kind"); }).find("another type") != std::string::npos);
    auto positions = old.array<double>("positions");
    moved.set_arrays("existing", {positions, old.array<std::uint8_t>("kind"), old.array<double>("normals")});
    moved.set_arrays("spacing", {array("positions", wedge, 2), array("h", std::vector<double>(3, 0.04))});
    nodefill::Nodes finer = moved.fill();
    assert(finer.size() > 3 * old.size() && finer.array<double>("positions")(7, 1) == positions(7, 1));
    assert(finer.array<std::int32_t>("source")(7) == 7);
}

int main(int argc, char **argv) {
    nodefill::Job job;
    for (int i = 1; i < argc; i += 2) job.set(argv[i], argv[i + 1]);
    std::string prefix;
#ifdef WITH_MPI
    int level, rank;
    assert(failure([&] { job.fill(MPI_COMM_WORLD); }) == "MPI has not been started");
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &level);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    // The last rank stays out.
    MPI_Comm comm;
    MPI_Comm_split(MPI_COMM_WORLD, rank == 2 ? MPI_UNDEFINED : 0, rank, &comm);
    if (rank == 2) {
        assert(failure([&] { job.fill(comm); }).find("MPI_COMM_NULL") != std::string::npos);
        return MPI_Finalize();
    }
    nodefill::Job failing;
    failing.set("domain", "box:0,0:1,1").spacing([&](const double *) { return rank ? throw std::domain_error("mine") : 0.1; });
    assert(failure([&] { failing.fill(comm); }).find(rank ? "mine" : "rank 1: the fill was cancelled") == 0);
    nodefill::Nodes nodes = job.fill(comm);
    assert(nodefill_nodes_save(nodes.get(), rank ? nullptr : "n.npz", nullptr, 0) == (rank ? 1 : 6));
    prefix = std::to_string(rank) + ".";
#else
    try_the_header();
    nodefill::Nodes nodes = job.fill();
#endif
    nodes.save("n.npz");
    std::ofstream(prefix + "report") << nodes.report();
    for (const std::string &name : nodes.names()) {
        nodefill_array own = nodefill_nodes_array(nodes.get(), name.c_str());
        std::ofstream file(prefix + name + ".bin", std::ios::binary);
        std::size_t bytes = std::vector<int>{0, 8, 4, 8, 1, 1, 0}[own.type];
        file << own.type;
        for (int axis = 0; axis < own.rank; ++axis) file << ' ' << own.shape[axis], bytes *= own.shape[axis];
        file.put('\n').write(static_cast<const char *>(own.data), bytes);
        if (own.type == NODEFILL_STRING)
            for (const std::string &text : nodes.strings(name)) file << text << '\n';
    }
#ifdef WITH_MPI
    MPI_Finalize();
    assert(failure([&] { job.fill(comm); }) == "MPI has been finalised");
    assert(failure([&] { nodes.save("late.npz"); }) == "MPI has been finalised");
#endif
}
