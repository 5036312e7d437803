// nodefill for C++17: objects that free themselves, lambdas as callbacks, and exceptions. docs/c.md is the manual.
#ifndef NODEFILL_HPP
#define NODEFILL_HPP

#include <cstdint>
#include <exception>
#include <functional>
#include <locale>
#include <memory>
#include <mutex>
#include <sstream>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "nodefill.h"

namespace nodefill {

class Error : public std::runtime_error {
public:
    Error(int own_status, const std::string &message) : std::runtime_error(message), status(own_status) {}
    int status;  // NODEFILL_WRONG_CALL and so on
};

namespace detail {
template <class T> inline constexpr int type_of = NODEFILL_NONE;
template <> inline constexpr int type_of<double> = NODEFILL_FLOAT64;
template <> inline constexpr int type_of<std::int32_t> = NODEFILL_INT32;
template <> inline constexpr int type_of<std::int64_t> = NODEFILL_INT64;
template <> inline constexpr int type_of<std::uint8_t> = NODEFILL_UINT8;
template <> inline constexpr int type_of<std::int8_t> = NODEFILL_INT8;
template <> inline constexpr int type_of<const char *> = NODEFILL_STRING;

inline std::vector<std::string> strings(const nodefill_array &array) {
    auto first = static_cast<const char *const *>(array.data);
    return {first, first + array.shape[0]};
}
}  // namespace detail

// Your `values` as a named array, in rows of `width` unless that is 0. It refers to them and to the name,
// so it must not outlive either.
template <class T> nodefill_array array(const char *name, const std::vector<T> &values, std::size_t width = 0) {
    static_assert(detail::type_of<T> != NODEFILL_NONE, "nodefill has no arrays of this type");
    if (width && values.size() % width)
        throw Error(NODEFILL_WRONG_CALL, std::string("the last row of \"") + name + "\" is not whole");
    return {values.data(), detail::type_of<T>, width ? 2 : 1, {values.size() / (width ? width : 1), width, 1}, name};
}

// An array of some nodes. It keeps those alive.
template <class T> class View {
public:
    View(const nodefill_array &array, std::shared_ptr<const void> owner) : array_(array), owner_(std::move(owner)) {}
    std::size_t shape(int axis) const { return axis < array_.rank ? array_.shape[axis] : 1; }
    std::size_t size() const { return shape(0) * shape(1) * shape(2); }
    const T *data() const { return static_cast<const T *>(array_.data); }
    const T *begin() const { return data(); }
    const T *end() const { return data() + size(); }
    const T &operator()(std::size_t i, std::size_t j = 0, std::size_t k = 0) const {
        return data()[(i * shape(1) + j) * shape(2) + k];
    }
    // For set_arrays, as in job.set_arrays("existing", {positions, kind, normals}).
    operator nodefill_array() const { return array_; }

private:
    nodefill_array array_;
    std::shared_ptr<const void> owner_;
};

// Copies share the nodes, which never change.
class Nodes {
public:
    explicit Nodes(nodefill_nodes *nodes) : nodes_(nodes, nodefill_nodes_free) {}
    const nodefill_nodes *get() const { return nodes_.get(); }
    std::size_t size() const { return array<double>("h").size(); }
    std::vector<std::string> names() const { return detail::strings(nodefill_nodes_names(get())); }
    std::string report() const { return nodefill_nodes_report(get()); }

    template <class T> View<T> array(const std::string &name) const {
        nodefill_array found = nodefill_nodes_array(get(), name.c_str());
        if (found.type == NODEFILL_NONE) throw Error(NODEFILL_WRONG_CALL, nodefill_nodes_error(get()));
        if (found.type != detail::type_of<T>)
            throw Error(NODEFILL_WRONG_CALL, "the array \"" + name + "\" has another type");
        return {found, nodes_};
    }

    // Such as group_names.
    std::vector<std::string> strings(const std::string &name) const {
        return detail::strings(array<const char *>(name));
    }

    void save(const std::string &path, const std::vector<nodefill_array> &fields = {}) const {
        int status = nodefill_nodes_save(get(), path.c_str(), fields.data(), fields.size());
        if (status != NODEFILL_OK) throw Error(status, nodefill_nodes_error(get()));
    }

private:
    std::shared_ptr<nodefill_nodes> nodes_;
};

// An exception in a lambda stops the fill, which throws it again. nodefill.h says on which threads lambdas run.
class Job {
public:
    Job() : job_(nodefill_job_new(), nodefill_job_free), lambdas_(std::make_unique<Lambdas>()) {}
    nodefill_job *get() const { return job_.get(); }
    void cancel() const { nodefill_job_cancel(get()); }
    std::vector<std::string> warnings() const { return detail::strings(nodefill_job_warnings(get())); }

    Job &set(const std::string &option, const std::string &value = "true") {
        return checked(nodefill_job_set(get(), option.c_str(), value.c_str()));
    }

    // A number with all its digits, or a switch.
    template <class T, class = std::enable_if_t<std::is_arithmetic_v<T>>> Job &set(const std::string &option, T value) {
        std::ostringstream text;
        text.imbue(std::locale::classic());
        text.precision(17);
        text << std::boolalpha << value;
        return set(option, text.str());
    }

    Job &set_arrays(const std::string &option, const std::vector<nodefill_array> &arrays, const char *name = nullptr) {
        return checked(nodefill_job_set_arrays(get(), option.c_str(), name, arrays.data(), arrays.size()));
    }

    // double(const double *point), or void(const double *points, size_t count, size_t dimension, double *h).
    template <class F> Job &spacing(F function) {
        checked(nodefill_job_set_spacing(get(), evaluate<double, &Lambdas::spacing>, lambdas_.get()));
        lambdas_->spacing = for_many<double>(std::move(function));
        return *this;
    }

    // bool(const double *point), or void(const double *points, size_t count, size_t dimension, int *inside).
    template <class F> Job &inside(F function) {
        checked(nodefill_job_set_inside(get(), evaluate<int, &Lambdas::inside>, lambdas_.get()));
        lambdas_->inside = for_many<int>(std::move(function));
        return *this;
    }

    Job &progress(std::function<void(std::size_t placed, std::size_t expected)> function) {
        auto report = [](std::size_t placed, std::size_t expected, void *data) noexcept {
            auto own = static_cast<Lambdas *>(data);
            return own->guarded([&] { if (own->progress) own->progress(placed, expected); });
        };
        checked(nodefill_job_set_progress(get(), report, lambdas_.get()));
        lambdas_->progress = std::move(function);
        return *this;
    }

    Nodes fill() {
        nodefill_nodes *nodes;
        int status = nodefill_fill(get(), &nodes);
        return finished(status, nodes);
    }

    // With nodefill_mpi.h, this rank's piece of a fill on an MPI_Comm.
    template <class Comm> Nodes fill(Comm comm) {
        nodefill_nodes *nodes;
        int status = nodefill_fill_mpi(get(), comm, &nodes);
        return finished(status, nodes);
    }

private:
    template <class T> using OfPoints = std::function<void(const double *, std::size_t, std::size_t, T *)>;

    struct Lambdas {
        OfPoints<double> spacing;
        OfPoints<int> inside;
        std::function<void(std::size_t, std::size_t)> progress;
        std::mutex mutex;
        std::exception_ptr thrown;

        template <class F> int guarded(F work) noexcept {
            try {
                work();
                return 0;
            } catch (...) {
                std::lock_guard<std::mutex> lock(mutex);
                if (!thrown) thrown = std::current_exception();
                return 1;
            }
        }
    };

    template <class T, class F> static OfPoints<T> for_many(F function) {
        if constexpr (std::is_invocable_v<F, const double *, std::size_t, std::size_t, T *>) {
            return function;
        } else {
            using Result = std::conditional_t<std::is_same_v<T, int>, bool, T>;
            return [function](const double *points, std::size_t count, std::size_t dimension, T *values) mutable {
                for (std::size_t i = 0; i < count; ++i) values[i] = Result(function(points + i * dimension));
            };
        }
    }

    template <class T, OfPoints<T> Lambdas::*member>
    static int evaluate(const double *points, std::size_t count, std::size_t dimension, T *values, void *data) {
        auto own = static_cast<Lambdas *>(data);
        return own->guarded([&] { (own->*member)(points, count, dimension, values); });
    }

    Job &checked(int status) {
        if (status != NODEFILL_OK) throw Error(status, nodefill_job_error(get()));
        return *this;
    }

    Nodes finished(int status, nodefill_nodes *made) {
        Nodes nodes(made);
        if (lambdas_ && lambdas_->thrown) std::rethrow_exception(std::exchange(lambdas_->thrown, nullptr));
        checked(status);
        return nodes;
    }

    std::unique_ptr<nodefill_job, void (*)(nodefill_job *)> job_;
    std::unique_ptr<Lambdas> lambdas_;
};

}  // namespace nodefill

#endif
