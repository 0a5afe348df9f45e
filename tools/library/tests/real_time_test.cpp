// Proves that the real-time calls neither allocate, lock nor enter the kernel. They run in a child
// process that any of the three kills.
#include <dlfcn.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <mutex>

#include "tools/library/tests/helpers.h"

#ifndef __has_feature
#define __has_feature(name) 0  // NOLINT(bugprone-reserved-identifier): Clang's, and GCC's from 14
#endif

// AddressSanitizer has its own allocator, and makes system calls.
#if !defined(__SANITIZE_ADDRESS__) && !__has_feature(address_sanitizer)

namespace {

enum Exit { kClean, kWrongResult, kAllocated, kLocked, kNoSeccomp };

bool watching = false;

void forbid(Exit status) {
  if (watching) _exit(status);
}

}  // namespace

// These replace the C library's, for every library in the process.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)
#pragma GCC visibility push(default)
extern "C" {
void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);
void __libc_free(void*);

void* malloc(size_t size) noexcept {
  forbid(kAllocated);
  return __libc_malloc(size);
}
void* calloc(size_t count, size_t size) noexcept {
  forbid(kAllocated);
  return __libc_calloc(count, size);
}
void* realloc(void* memory, size_t size) noexcept {
  forbid(kAllocated);
  return __libc_realloc(memory, size);
}
void* aligned_alloc(size_t alignment, size_t size) noexcept {
  forbid(kAllocated);
  return __libc_memalign(alignment, size);
}
void free(void* memory) noexcept {
  forbid(kAllocated);
  __libc_free(memory);
}
int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
  forbid(kLocked);
  return reinterpret_cast<int (*)(pthread_mutex_t*)>(dlsym(RTLD_NEXT, __func__))(mutex);
}
}
#pragma GCC visibility pop
// NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)

namespace bearing::test {
namespace {

template <class Body>
[[noreturn]] void run_watched(Body body) {
  std::array<sock_filter, 4> only_exit = {{
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_TRAP),
  }};
  const sock_fprog program{only_exit.size(), only_exit.data()};
  if (prctl(PR_SET_DUMPABLE, 0) != 0 || prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
      prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) != 0) {
    _exit(kNoSeccomp);
  }
  watching = true;
  _exit(body() ? kClean : kWrongResult);
}

// Third order with a head-locked pair, and a source that moves.
Chunks busy_stream(bearing_container container, int bitrate = 0) {
  const Audio scene = sim::simulate(
      {.duration_s = 1.5f, .sources = {{.end = sim::Place{170, 40}}, {.diffuse = true}}},
      sim::ambisonics(4));
  auto settings = coding(container);
  settings.channels = 18;
  settings.bitrate = bitrate;
  return encode(scene.first_channels(18), settings);
}

bool move_listener(bearing_controls* controls, int step) {
  auto pose = sized<bearing_pose>();
  pose.position_m[0] = static_cast<float>(step % 3) / 4;
  auto mix = sized<bearing_mix>();
  mix.balance = static_cast<float>(step % 2) / 2;
  return bearing_pose_turn(&pose, static_cast<float>(step), 5, -5) == BEARING_OK &&
         bearing_set_pose(controls, &pose) == BEARING_OK &&
         bearing_set_mix(controls, &mix) == BEARING_OK;
}

constexpr std::array kTargets = {"binaural", "ambix:5", "7.1.4", "ortf", "uhj", "transport"};

TEST(RealTimeDeathTest, TheWatchCatchesAllThree) {
  static std::mutex mutex;
  EXPECT_EXIT(run_watched([] { return make_output("mono") != nullptr; }),
              testing::ExitedWithCode(kAllocated), "");
  EXPECT_EXIT(run_watched([] { return std::unique_lock(mutex).owns_lock(); }),
              testing::ExitedWithCode(kLocked), "");
  EXPECT_EXIT(run_watched([] { return write(2, "", 0) == 0; }), testing::KilledBySignal(SIGSYS),
              "");
}

TEST(RealTimeDeathTest, PacketLevel) {
  const Chunks packets = busy_stream(BEARING_CONTAINER_NONE);
  std::vector<float> samples(1 << 14);
  for (const char* target : kTargets) {
    const auto owner = make_decoder(packets.front(), target);
    const auto play = [&, decoder = owner.get()] {
      int64_t frames = 0;
      auto band = sized<bearing_band>();
      for (int i = 0; i < std::ssize(packets); ++i) {
        const uint8_t* bytes = i == 27 ? nullptr : packets[i].data();  // lost
        const size_t size = i == 30 ? 9 : packets[i].size();           // damaged
        if (i == 33) bearing_decoder_reset(decoder);
        if (bearing_decoder_send(decoder, bytes, size) < 0 ||
            bearing_decoder_get_band(decoder, 3, &band) < 0 ||
            !move_listener(bearing_decoder_controls(decoder), i))
          return false;
        while (const int64_t got = bearing_decoder_read(decoder, samples.data(), samples.size()))
          frames += got;
      }
      return frames == 1920 * std::ssize(packets);
    };
    EXPECT_EXIT(run_watched(play), testing::ExitedWithCode(kClean), "") << target;
  }
}

// From a low rate to a high one, and back.
TEST(RealTimeDeathTest, AChangeOfSlotsNeedsNoNewDecoder) {
  constexpr int kSecondKey = 24;
  const Chunks low = busy_stream(BEARING_CONTAINER_NONE, 48'000);
  const Chunks high = busy_stream(BEARING_CONTAINER_NONE, 1'000'000);
  const auto channels = [](const Buffer& key) {
    auto format = sized<bearing_format>();
    EXPECT_EQ(bearing_packet_get_format(key.data(), key.size(), &format), BEARING_OK);
    return format.transport_channels;
  };
  ASSERT_LE(channels(low[0]), 8);
  ASSERT_GT(channels(high[kSecondKey]), 16);
  const Chunks packets = {low[0], low[1], high[kSecondKey], high[kSecondKey + 1], low[0], low[1]};
  std::vector<float> samples(1 << 14);
  for (const char* target : kTargets) {
    const auto owner = make_decoder(packets.front(), target);
    const auto play = [&, decoder = owner.get()] {
      int64_t frames = 0;
      for (const Buffer& packet : packets) {
        if (bearing_decoder_must_change(decoder, packet.data(), packet.size()) != 0 ||
            bearing_decoder_send(decoder, packet.data(), packet.size()) != BEARING_OK)
          return false;
        while (const int64_t got = bearing_decoder_read(decoder, samples.data(), samples.size()))
          frames += got;
      }
      return frames == 1920 * std::ssize(packets);
    };
    EXPECT_EXIT(run_watched(play), testing::ExitedWithCode(kClean), "") << target;
  }
}

TEST(RealTimeDeathTest, Timeline) {
  const auto owner = make_timeline();
  const auto play = [timeline = owner.get()] {
    auto format = sized<bearing_format>();
    format.block_frames = 1920;
    format.lag_frames = 840;
    bearing_timeline_start(timeline, &format, -600, 0);
    bearing_timeline_add(timeline, 3240, 1);  // two are lost
    bearing_timeline_trim(timeline, 1);
    bearing_timeline_finish(timeline);
    int blocks = 0;
    auto block = sized<bearing_block>();
    while (bearing_timeline_next(timeline, &block) == BEARING_OK) ++blocks;
    return blocks == 4;
  };
  EXPECT_EXIT(run_watched(play), testing::ExitedWithCode(kClean), "");
}

TEST(RealTimeDeathTest, StreamLevel) {
  Chunks pages = busy_stream(BEARING_CONTAINER_OGG_LIVE);
  pages[10].clear();
  pages[20][40] ^= 1;
  const Buffer opening = joined({pages.begin(), pages.begin() + 3});
  const Buffer remainder = joined({pages.begin() + 3, pages.end()});
  std::vector<float> samples(1 << 14);
  int warnings = 0;
  auto settings = sized<bearing_stream_settings>();
  settings.user = &warnings;
  settings.warn = [](void* count, const bearing_warning*) { ++*static_cast<int*>(count); };
  for (const char* target : kTargets) {
    const auto owner = open_stream(make_output(target).get(), settings);
    bearing_stream_push(owner.get(), opening.data(), opening.size());
    ASSERT_EQ(bearing_stream_next_link(owner.get()), BEARING_OK);
    const auto play = [&, stream = owner.get()] {
      std::span rest = remainder;
      auto info = sized<bearing_stream_info>();
      for (int i = 0; bearing_stream_read(stream, samples.data(), samples.size()) != 0; ++i) {
        rest = rest.subspan(
            bearing_stream_push(stream, rest.data(), std::min<size_t>(rest.size(), 999)));
        if (rest.empty()) bearing_stream_push_end(stream);
        if (!move_listener(bearing_stream_controls(stream), i)) return false;
      }
      return bearing_stream_get_info(stream, &info) == BEARING_OK && info.position == 72000 &&
             warnings == 2;
    };
    EXPECT_EXIT(run_watched(play), testing::ExitedWithCode(kClean), "") << target;
  }
}

}  // namespace
}  // namespace bearing::test

#endif
