# docs/kubernetes.md explains each figure. Checked against Kubernetes' schemas; no cluster has run it.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: fieldcast
  labels: {app.kubernetes.io/name: fieldcast}
spec:
  # No `replicas`: applying the file again would overrule the autoscaler.
  selector:
    matchLabels: {app.kubernetes.io/name: fieldcast}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app.kubernetes.io/name: fieldcast}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false  # they would set FIELDCAST_* variables of their own
      terminationGracePeriodSeconds: 260  # the pause, then a wait in the queue and a run, twice where a worker dies
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: fieldcast}
      containers:
        - name: fieldcast
          image: registry.example.com/fieldcast:latest  # your own build of the Dockerfile
          ports:
            - {name: http, containerPort: 8000}
          env:
            - {name: FIELDCAST_WORKERS, value: "2"}
            - {name: FIELDCAST_JOBS, value: "1"}  # the memory below allows for no more processes
            - name: FIELDCAST_API_KEYS
              valueFrom:
                secretKeyRef: {name: fieldcast, key: api-keys}
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {cpu: "3", memory: 7Gi}
          startupProbe:
            httpGet: {path: /health, port: http}
            periodSeconds: 2
            failureThreshold: 60
          readinessProbe:
            httpGet: {path: /health, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: {path: /health, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          lifecycle:
            preStop:  # requests keep arriving until every node has heard that the pod is going
              exec: {command: [sleep, "10"]}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp  # for matplotlib's list of fonts
          emptyDir: {medium: Memory, sizeLimit: 64Mi}
---
apiVersion: v1
kind: Service
metadata:
  name: fieldcast
  labels: {app.kubernetes.io/name: fieldcast}
spec:
  selector: {app.kubernetes.io/name: fieldcast}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: fieldcast
  labels: {app.kubernetes.io/name: fieldcast}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: fieldcast}
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: fieldcast
  labels: {app.kubernetes.io/name: fieldcast}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: fieldcast}
