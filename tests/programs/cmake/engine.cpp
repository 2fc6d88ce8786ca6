// A host of Vulkan 1.2, which culls a field and prints how many blades it would draw.

#include <cstdio>
#include <cstdlib>
#include <sward.h>

#define CHECK(call) ((call) ? (std::fprintf(stderr, "%s: %s\n", #call, sward_last_error()), std::exit(1)) : void())

int main() {
    VkInstance instance;
    VkApplicationInfo application{VK_STRUCTURE_TYPE_APPLICATION_INFO};
    application.apiVersion = VK_API_VERSION_1_2;
    VkInstanceCreateInfo instance_info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, nullptr, 0, &application};
    CHECK(vkCreateInstance(&instance_info, nullptr, &instance));
    VkPhysicalDevice gpu;
    uint32_t count = 1;
    CHECK(vkEnumeratePhysicalDevices(instance, &count, &gpu) < 0);

    VkDevice device;
    const float priority = 1;
    const char *extension = VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME;
    VkPhysicalDeviceSynchronization2FeaturesKHR feature{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES_KHR, nullptr, VK_TRUE};
    VkDeviceQueueCreateInfo queues{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
    VkDeviceCreateInfo device_info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &feature, 0, 1, &queues, 0, nullptr, 1, &extension};
    CHECK(vkCreateDevice(gpu, &device_info, nullptr, &device));

    SwardRenderer *grass;
    SwardRendererDesc desc{sizeof desc, vkGetInstanceProcAddr, instance, gpu, device, SWARD_FEATURE_SYNCHRONIZATION2};
    desc.api_version = application.apiVersion;
    CHECK(sward_renderer_create(&desc, &grass));
    SwardTerrain terrain{sizeof terrain};
    SwardSpecies species{sizeof species};
    CHECK(sward_terrain_defaults(&terrain) || sward_species_defaults(&species));
    SwardFieldDesc field_desc{sizeof field_desc};
    field_desc.terrain = &terrain;
    field_desc.species = &species;
    field_desc.species_count = 1;
    SwardField *field;
    SwardFieldId id;
    SwardViewId view;
    CHECK(sward_field_create(&field_desc, &field) || sward_add_field(grass, field, &id) || sward_add_view(grass, nullptr, &view));

    VkCommandPool pool;
    VkCommandBuffer cmd;
    VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    CHECK(vkCreateCommandPool(device, &pool_info, nullptr, &pool));
    VkCommandBufferAllocateInfo cmd_info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    CHECK(vkAllocateCommandBuffers(device, &cmd_info, &cmd) || vkBeginCommandBuffer(cmd, &begin));

    SwardCamera camera{sizeof camera};
    for (int index = 0; index < 16; index += 5) camera.view_from_world[index] = camera.clip_from_view[index] = 1;
    camera.viewport = {0, 0, 256, 256, 0, 1};
    SwardCull cull{sizeof cull, view, &camera};
    CHECK(sward_begin_frame(grass, cmd, 0) || sward_cull(grass, cmd, &cull, 1));
    VkQueue queue;
    vkGetDeviceQueue(device, 0, 0, &queue);
    VkSubmitInfo submit{VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, 0, nullptr, nullptr, 1, &cmd};
    CHECK(vkEndCommandBuffer(cmd) || vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE) || vkQueueWaitIdle(queue));

    SwardStats stats{sizeof stats};
    CHECK(sward_finish_frames(grass) || sward_stats(grass, view, &stats) || stats.drawn < 100);
    std::printf("%llu blades\n", static_cast<unsigned long long>(stats.drawn));
    sward_field_destroy(field);
    sward_renderer_destroy(grass);
    vkDestroyCommandPool(device, pool, nullptr);
    vkDestroyDevice(device, nullptr);
    vkDestroyInstance(instance, nullptr);
}
