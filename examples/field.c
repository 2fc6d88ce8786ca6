// A C program that makes its own device and renders a field to field.ppm. Its argument is the height of the eye.
//
//     scripts/install-c ~/.local
//     cc examples/field.c $(PKG_CONFIG_PATH=~/.local/lib/pkgconfig pkg-config --cflags --libs sward) -lvulkan

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define VK_ENABLE_BETA_EXTENSIONS  // for the portability subset, which macOS has
#include <vulkan/vulkan.h>

#include <sward.h>

enum { WIDTH = 1280, HEIGHT = 720 };

// Both VkResult and SwardResult are 0 on success.
#define CHECK(call) ((call) ? (fprintf(stderr, "%s failed\n", #call), exit(1)) : (void)0)

static VkPhysicalDevice gpu;
static VkDevice device;

static void on_message(void *user, SwardResult code, const char *message) {
    fprintf(user, "sward (%d): %s\n", (int)code, message);
}

static VkDeviceMemory allocate(VkMemoryRequirements needs, VkMemoryPropertyFlags flags) {
    VkPhysicalDeviceMemoryProperties memory;
    vkGetPhysicalDeviceMemoryProperties(gpu, &memory);
    uint32_t type = 0;
    while (!(needs.memoryTypeBits >> type & 1) || (memory.memoryTypes[type].propertyFlags & flags) != flags) ++type;
    VkDeviceMemory handle;
    CHECK(vkAllocateMemory(device, &(VkMemoryAllocateInfo){VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size, type}, NULL, &handle));
    return handle;
}

typedef struct Target {
    VkImage image;
    VkDeviceMemory memory;
    VkImageView view;
} Target;

// Makes an attachment, and records its change to the general layout.
static Target make_target(VkCommandBuffer cmd, VkFormat format, VkSampleCountFlagBits samples, VkImageUsageFlags usage, VkImageAspectFlags aspect) {
    Target target;
    VkMemoryRequirements needs;
    VkImageSubresourceRange range = {aspect, 0, 1, 0, 1};
    CHECK(vkCreateImage(device, &(VkImageCreateInfo){.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO, .imageType = VK_IMAGE_TYPE_2D,
        .format = format, .extent = {WIDTH, HEIGHT, 1}, .mipLevels = 1, .arrayLayers = 1, .samples = samples, .usage = usage}, NULL, &target.image));
    vkGetImageMemoryRequirements(device, target.image, &needs);
    CHECK(vkBindImageMemory(device, target.image, target.memory = allocate(needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT), 0));
    CHECK(vkCreateImageView(device, &(VkImageViewCreateInfo){.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = target.image,
        .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = format, .subresourceRange = range}, NULL, &target.view));
    vkCmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT, 0, 0, NULL, 0, NULL, 1,
        &(VkImageMemoryBarrier){.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
            .newLayout = VK_IMAGE_LAYOUT_GENERAL, .image = target.image, .subresourceRange = range});
    return target;
}

static void writes_then_reads(VkCommandBuffer cmd, VkPipelineStageFlags before, VkPipelineStageFlags after) {
    VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT, VK_ACCESS_MEMORY_READ_BIT};
    vkCmdPipelineBarrier(cmd, before, after, 0, 1, &barrier, 0, NULL, 0, NULL);
}

// Whether the device, or before there is one the instance, offers an extension.
static uint32_t offers(const char *name) {
    static VkExtensionProperties all[1024];
    uint32_t count = 1024;
    CHECK((gpu ? vkEnumerateDeviceExtensionProperties(gpu, NULL, &count, all) : vkEnumerateInstanceExtensionProperties(NULL, &count, all)) < 0);
    while (count > 0 && strcmp(all[count - 1].extensionName, name) != 0) --count;
    return count > 0;
}

// Stands in for an engine's sky and ground: bands of colour that meet in the fog at the horizon.
static void paint_backdrop(VkCommandBuffer cmd, int horizon) {
    const float zenith[] = {0.04f, 0.2f, 0.7f}, fog[] = {0.6f, 0.76f, 1}, soil[] = {0.2f, 0.15f, 0.09f};
    for (int row = 0; row < HEIGHT; ++row) {
        float haze = row < horizon ? 1 / (1 + 0.008f * (horizon - row)) : 2.0f / (2 + row - horizon);
        VkClearAttachment band = {VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {{0, 0, 0, 1}}}};
        for (int part = 0; part < 3; ++part) band.clearValue.color.float32[part] = haze * fog[part] + (1 - haze) * (row < horizon ? zenith : soil)[part];
        vkCmdClearAttachments(cmd, 1, &band, 1, &(VkClearRect){{{0, row}, {WIDTH, 1}}, 0, 1});
    }
}

int main(int argc, char **argv) {
    double height = argc > 1 ? atof(argv[1]) : 1.7;
    const char *enumeration = VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME, *subset = VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME;
    VkInstance instance;
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
    CHECK(vkCreateInstance(&(VkInstanceCreateInfo){.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application,
        .flags = offers(enumeration) ? VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR : 0,
        .enabledExtensionCount = offers(enumeration), .ppEnabledExtensionNames = &enumeration}, NULL, &instance));
    uint32_t count = 1, family = 0;
    CHECK(vkEnumeratePhysicalDevices(instance, &count, &gpu) < 0 || count == 0);
    VkQueueFamilyProperties families[16];
    vkGetPhysicalDeviceQueueFamilyProperties(gpu, (count = 16, &count), families);
    while (~families[family].queueFlags & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT)) CHECK(++family == count);

    // Sward: enable what it can use.
    uint32_t features;
    CHECK(sward_supported_features(vkGetInstanceProcAddr, instance, gpu, &features));
    VkPhysicalDeviceFeatures of_1_0 = {.multiDrawIndirect = !!(features & SWARD_FEATURE_MULTI_DRAW_INDIRECT)};
    VkPhysicalDevicePortabilitySubsetFeaturesKHR of_subset = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PORTABILITY_SUBSET_FEATURES_KHR,
        .mutableComparisonSamplers = VK_TRUE};
    VkPhysicalDeviceVulkan12Features of_1_2 = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, .pNext = offers(subset) ? &of_subset : NULL,
        .drawIndirectCount = !!(features & SWARD_FEATURE_DRAW_INDIRECT_COUNT)};
    VkPhysicalDeviceVulkan13Features of_1_3 = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, .pNext = &of_1_2,
        .synchronization2 = VK_TRUE, .dynamicRendering = VK_TRUE};
    VkDeviceQueueCreateInfo queues = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, family, 1, &(float){1}};
    CHECK(vkCreateDevice(gpu, &(VkDeviceCreateInfo){.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .pNext = &of_1_3,
        .queueCreateInfoCount = 1, .pQueueCreateInfos = &queues, .pEnabledFeatures = &of_1_0,
        .enabledExtensionCount = offers(subset), .ppEnabledExtensionNames = &subset}, NULL, &device));

    // Sward: a renderer, a field, a view and a pipeline.
    const VkFormat color_format = VK_FORMAT_R8G8B8A8_SRGB, depth_format = VK_FORMAT_D32_SFLOAT;
    SwardRenderer *grass;
    CHECK(sward_renderer_create(&(SwardRendererDesc){.struct_size = sizeof(SwardRendererDesc), .get_instance_proc_addr = vkGetInstanceProcAddr,
        .instance = instance, .physical_device = gpu, .device = device, .features = features, .log = on_message, .log_user = stderr}, &grass));
    SwardTerrain terrain = {.struct_size = sizeof terrain};
    SwardSpecies species = {.struct_size = sizeof species};
    CHECK(sward_terrain_defaults(&terrain) || sward_species_defaults(&species));
    terrain.size[0] = terrain.size[1] = 20000;
    species.density = 150;
    SwardField *field;
    SwardFieldId field_id;
    SwardViewId view;
    SwardPipelineId lit;
    CHECK(sward_field_create(&(SwardFieldDesc){.struct_size = sizeof(SwardFieldDesc), .terrain = &terrain, .species = &species, .species_count = 1}, &field));
    CHECK(sward_add_field(grass, field, &field_id));
    sward_field_destroy(field);
    CHECK(sward_add_view(grass, NULL, &view));
    CHECK(sward_add_pipeline(grass, &(SwardPipelineDesc){.struct_size = sizeof(SwardPipelineDesc), .output = SWARD_OUTPUT_LIT,
        .color_formats = &color_format, .color_format_count = 1, .depth_format = depth_format, .samples = VK_SAMPLE_COUNT_4_BIT}, &lit));

    VkCommandPool pool;
    VkCommandBuffer cmd;
    CHECK(vkCreateCommandPool(device, &(VkCommandPoolCreateInfo){VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL, 0, family}, NULL, &pool));
    CHECK(vkAllocateCommandBuffers(device, &(VkCommandBufferAllocateInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, pool, 0, 1}, &cmd));
    CHECK(vkBeginCommandBuffer(cmd, &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    Target samples = make_target(cmd, color_format, VK_SAMPLE_COUNT_4_BIT, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_IMAGE_ASPECT_COLOR_BIT);
    Target color = make_target(cmd, color_format, VK_SAMPLE_COUNT_1_BIT, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_IMAGE_ASPECT_COLOR_BIT);
    Target depth = make_target(cmd, depth_format, VK_SAMPLE_COUNT_4_BIT, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_IMAGE_ASPECT_DEPTH_BIT);

    // Sward: cull, outside the render pass. The eye looks along -Z and a little down, with reversed depth.
    const double sine = 0.28, cosine = 0.96, zoom = 2;
    SwardCamera camera = {.struct_size = sizeof camera, .depth_order = SWARD_DEPTH_REVERSED, .viewport = {0, 0, WIDTH, HEIGHT, 0, 1},
        .view_from_world = {1, 0, 0, 0, 0, cosine, sine, 0, 0, -sine, cosine, 0, 0, -cosine * height, -sine * height, 1},
        .clip_from_view = {zoom * HEIGHT / WIDTH, 0, 0, 0, 0, -zoom, 0, 0, 0, 0, 0, -1, 0, 0, 0.1, 0}};
    CHECK(sward_begin_frame(grass, cmd, 0.0));
    CHECK(sward_cull(grass, cmd, &(SwardCull){.struct_size = sizeof(SwardCull), .view = view, .camera = &camera}, 1));

    VkRenderingAttachmentInfo attachments[2] = {{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, .imageView = depth.view,
        .imageLayout = VK_IMAGE_LAYOUT_GENERAL, .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR}};
    attachments[1] = attachments[0];
    attachments[1].imageView = samples.view;
    attachments[1].resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    attachments[1].resolveImageView = color.view;
    attachments[1].resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL;
    vkCmdBeginRendering(cmd, &(VkRenderingInfo){.sType = VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea = {{0, 0}, {WIDTH, HEIGHT}},
        .layerCount = 1, .colorAttachmentCount = 1, .pColorAttachments = &attachments[1], .pDepthAttachment = &attachments[0]});
    paint_backdrop(cmd, (int)(HEIGHT / 2 * (1 - zoom * sine / cosine)));
    // Sward: draw, inside it and after the ground.
    CHECK(sward_draw(grass, cmd, view, lit));
    vkCmdEndRendering(cmd);

    VkBuffer buffer;
    VkMemoryRequirements needs;
    CHECK(vkCreateBuffer(device, &(VkBufferCreateInfo){.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 4 * WIDTH * HEIGHT,
        .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT}, NULL, &buffer));
    vkGetBufferMemoryRequirements(device, buffer, &needs);
    VkDeviceMemory readback = allocate(needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
    CHECK(vkBindBufferMemory(device, buffer, readback, 0));
    writes_then_reads(cmd, VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT);
    vkCmdCopyImageToBuffer(cmd, color.image, VK_IMAGE_LAYOUT_GENERAL, buffer, 1,
        &(VkBufferImageCopy){.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, .imageExtent = {WIDTH, HEIGHT, 1}});
    writes_then_reads(cmd, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT);
    CHECK(vkEndCommandBuffer(cmd));
    VkQueue queue;
    vkGetDeviceQueue(device, family, 0, &queue);
    CHECK(vkQueueSubmit(queue, 1, &(VkSubmitInfo){.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &cmd}, VK_NULL_HANDLE));
    CHECK(vkQueueWaitIdle(queue));

    void *pixels;
    FILE *file = fopen("field.ppm", "wb");
    CHECK(!file || vkMapMemory(device, readback, 0, VK_WHOLE_SIZE, 0, &pixels));
    fprintf(file, "P6\n%d %d\n255\n", WIDTH, HEIGHT);
    for (int index = 0; index < WIDTH * HEIGHT; ++index) fwrite((char *)pixels + 4 * index, 1, 3, file);
    CHECK(fclose(file));

    // Sward: read the counts, and destroy it before the device.
    SwardStats stats = {.struct_size = sizeof stats};
    CHECK(sward_finish_frames(grass) || sward_stats(grass, view, &stats));
    printf("wrote field.ppm: %llu of %llu blades drawn\n", (unsigned long long)stats.drawn, (unsigned long long)stats.candidates);
    sward_renderer_destroy(grass);

    Target targets[] = {samples, color, depth};
    for (Target *target = targets; target < targets + 3; ++target) {
        vkDestroyImageView(device, target->view, NULL);
        vkDestroyImage(device, target->image, NULL);
        vkFreeMemory(device, target->memory, NULL);
    }
    vkDestroyBuffer(device, buffer, NULL);
    vkFreeMemory(device, readback, NULL);
    vkDestroyCommandPool(device, pool, NULL);
    vkDestroyDevice(device, NULL);
    vkDestroyInstance(instance, NULL);
    return 0;
}
