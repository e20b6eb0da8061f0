package check

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
	networking "k8s.io/api/networking/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
)

// decode refuses unknown kinds and unknown, repeated or mistyped fields, as the API server does.
func decode(document string) (runtime.Object, error) {
	scheme := runtime.NewScheme()
	groups := runtime.NewSchemeBuilder(apps.AddToScheme, batch.AddToScheme, core.AddToScheme, networking.AddToScheme)
	if err := groups.AddToScheme(scheme); err != nil {
		return nil, err
	}
	object, _, err := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer().Decode([]byte(document), nil, nil)
	return object, err
}

func TestDecodingIsStrict(t *testing.T) {
	for _, spec := range []string{"{hostNetwrok: true}", "{hostnetwork: true}", "{hostNetwork: 3}", "{hostname: a, hostname: b}"} {
		if _, err := decode("apiVersion: v1\nkind: Pod\nspec: " + spec); err == nil {
			t.Errorf("accepted %s", spec)
		}
	}
}

// manifests is what the files hold, by name.
type manifests struct {
	pods      map[string]core.PodTemplateSpec
	job       batch.JobSpec
	claims    []string
	services  []*core.Service
	selectors []map[string]string
}

func load(t *testing.T) manifests {
	t.Helper()
	m := manifests{pods: map[string]core.PodTemplateSpec{}}
	paths, _ := filepath.Glob("../kubernetes/*.yaml")
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for document := range strings.SplitSeq(string(content), "\n---\n") {
			object, err := decode(document)
			if err != nil {
				t.Fatalf("%s: %v", path, err)
			}
			switch o := object.(type) {
			case *core.Pod:
				m.pods[o.Name] = core.PodTemplateSpec{ObjectMeta: o.ObjectMeta, Spec: o.Spec}
			case *batch.Job:
				m.pods[o.Name], m.job = o.Spec.Template, o.Spec
			case *apps.Deployment:
				m.pods[o.Name] = o.Spec.Template
				m.selectors = append(m.selectors, o.Spec.Selector.MatchLabels)
			case *networking.NetworkPolicy:
				m.selectors = append(m.selectors, o.Spec.PodSelector.MatchLabels)
			case *core.PersistentVolumeClaim:
				m.claims = append(m.claims, o.Name)
			case *core.Service:
				m.services = append(m.services, o)
			}
		}
	}
	if len(m.pods) != 3 {
		t.Fatalf("found %d workloads, want the desk, the curator and the node", len(m.pods))
	}
	return m
}

func is(flag *bool, want bool) bool { return flag != nil && *flag == want }

func TestPodsAreConfined(t *testing.T) {
	m := load(t)
	for name, pod := range m.pods {
		spec := pod.Spec
		if !is(spec.SecurityContext.RunAsNonRoot, true) || spec.SecurityContext.SeccompProfile.Type != core.SeccompProfileTypeRuntimeDefault ||
			!is(spec.AutomountServiceAccountToken, false) || spec.HostNetwork || spec.HostPID || spec.HostIPC {
			t.Errorf("pod %s is not confined", name)
		}
		if len(spec.Volumes) != 1 || !slices.Contains(m.claims, spec.Volumes[0].PersistentVolumeClaim.ClaimName) {
			t.Errorf("pod %s must have its party's volume and no other", name)
		}
		for _, container := range spec.Containers {
			security := container.SecurityContext
			if !is(security.AllowPrivilegeEscalation, false) || !is(security.ReadOnlyRootFilesystem, true) ||
				!slices.Equal(security.Capabilities.Drop, []core.Capability{"ALL"}) || len(security.Capabilities.Add) > 0 {
				t.Errorf("container %s of %s is not confined", container.Name, name)
			}
		}
	}
}

func TestPodsThatShareAVolumeShareALevel(t *testing.T) {
	m := load(t)
	for name, pod := range m.pods {
		options := pod.Spec.SecurityContext.SELinuxOptions
		if options == nil || options.Level == "" || !reflect.DeepEqual(options, m.job.Template.Spec.SecurityContext.SELinuxOptions) {
			t.Errorf("pod %s has the SELinux options %v", name, options)
		}
	}
}

// The first rule that fits decides, and an evicted node exits with 1, as one that refuses does.
func TestARefusalFailsTheJobAtOnceAndAnEvictionDoesNot(t *testing.T) {
	job := load(t).job
	if job.Template.Spec.RestartPolicy != core.RestartPolicyNever || job.PodFailurePolicy == nil || len(job.PodFailurePolicy.Rules) != 2 {
		t.Fatal("the Job needs a policy of two rules, and pods that are kept when they fail")
	}
	evicted, refused := job.PodFailurePolicy.Rules[0], job.PodFailurePolicy.Rules[1]
	if evicted.Action != batch.PodFailurePolicyActionIgnore || evicted.OnPodConditions[0].Type != core.DisruptionTarget {
		t.Errorf("the first rule is %v", evicted)
	}
	status := int32(exitStatus(t, "node", "--dir", t.TempDir()))
	if refused.Action != batch.PodFailurePolicyActionFailJob || !slices.Contains(refused.OnExitCodes.Values, status) ||
		*refused.OnExitCodes.ContainerName != job.Template.Spec.Containers[0].Name {
		t.Errorf("the second rule is %v, and a node that cannot run exits with %d", refused, status)
	}
}

func TestNobodyPaysForARunAloneOrEndsWithTheLastOne(t *testing.T) {
	for name, flags := range map[string]string{"curator": " --quorum all ", "node": " --new-run "} {
		if command := strings.Join(load(t).pods[name].Spec.Containers[0].Command, " "); !strings.Contains(command, flags) {
			t.Errorf("%s lacks%s", command, flags)
		}
	}
}

func TestSelectorsAndPortsResolve(t *testing.T) {
	m := load(t)
	selected := func(selector map[string]string) (containers []core.Container) {
		for _, pod := range m.pods {
			if labels.SelectorFromSet(selector).Matches(labels.Set(pod.Labels)) {
				containers = append(containers, pod.Spec.Containers...)
			}
		}
		if len(containers) == 0 {
			t.Errorf("%v selects no pod", selector)
		}
		return containers
	}
	for _, selector := range m.selectors {
		selected(selector)
	}
	for _, service := range m.services {
		for _, container := range selected(service.Spec.Selector) {
			checkListens(t, container, service.Spec.Ports[0].TargetPort.StrVal, "--listen")
		}
	}
	for _, name := range []string{"curator", "node"} {
		container := m.pods[name].Spec.Containers[0]
		checkListens(t, container, container.LivenessProbe.HTTPGet.Port.StrVal, "--metrics")
	}
}

// checkListens requires a named port to be the one that a flag opens.
func checkListens(t *testing.T, container core.Container, name, flag string) {
	t.Helper()
	address := container.Command[slices.Index(container.Command, flag)+1]
	if !slices.ContainsFunc(container.Ports, func(port core.ContainerPort) bool {
		return port.Name == name && address == fmt.Sprint(":", port.ContainerPort)
	}) {
		t.Errorf("%s: the port %q is not the one that %s opens", container.Name, name, flag)
	}
}

func TestCommandLinesParse(t *testing.T) {
	for _, pod := range load(t).pods {
		for _, container := range pod.Spec.Containers {
			if strings.HasPrefix(container.Image, "busybox:") {
				continue
			}
			env := map[string]string{}
			for _, variable := range container.Env {
				env[variable.Name] = variable.Value
			}
			checkCommand(t, container.Command, env)
			if probe := container.ReadinessProbe; probe != nil {
				checkCommand(t, probe.Exec.Command, nil)
			}
		}
	}
}
